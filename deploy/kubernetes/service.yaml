# Headless, because gRPC keeps one connection open: behind a cluster IP a client would use one replica only.
# Clients resolve every replica and go round them. Shelflist's own client does; others set round_robin.
apiVersion: v1
kind: Service
metadata:
  name: shelflist
spec:
  clusterIP: None
  selector: {app: shelflist}
  ports:
    - {name: grpc, port: 50051, targetPort: grpc, appProtocol: grpc}
