// Finds the best order for given buyers:  npm install && node solve.js 127.0.0.1:50051
import { client } from "./connect.js";

const problem = {
  products: [
    { id: "cola", profit: "0.42" },
    { id: "lime", profit: "0.55" },
    { id: "soda", profit: "0.10" },
  ],
  buyers: [
    { rule: "RULE_SATISFICING", enters: "SIDE_LEFT", weight: "60", accepts: ["cola", "lime", "soda"] },
    { rule: "RULE_SATISFICING", enters: "SIDE_RIGHT", weight: "40", accepts: ["cola", "lime", "soda"] },
  ],
};

// With a deadline, the server answers in time with the best shelf it has by then.
client.solve({ problem }, { deadline: Date.now() + 30_000 }, (error, response) => {
  client.close();
  if (error) {
    console.error(error.message);
    process.exitCode = 1;
    return;
  }
  const { status, shelf, profit } = response.solution;
  console.log(`${status}: ${shelf.join(", ")} earns ${profit}`);
});
