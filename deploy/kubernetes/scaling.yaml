apiVersion: autoscaling/v2
kind: HorizontalPodAutoscaler
metadata:
  name: shelflist
spec:
  scaleTargetRef: {apiVersion: apps/v1, kind: Deployment, name: shelflist}
  minReplicas: 2
  maxReplicas: 10
  metrics:
    - type: Resource
      resource:
        name: cpu
        target: {type: Utilization, averageUtilization: 60}
  behavior:
    scaleDown: {stabilizationWindowSeconds: 600}
---
apiVersion: policy/v1
kind: PodDisruptionBudget
metadata:
  name: shelflist
spec:
  maxUnavailable: 1
  selector:
    matchLabels: {app: shelflist}
