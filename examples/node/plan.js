// Plans a shelf from products and sales, and saves the report:  npm install && node plan.js 127.0.0.1:50051
import { writeFileSync } from "node:fs";
import { client } from "./connect.js";

const products = [
  { id: "cola", name: "Cola", profit: "0.12" },
  { id: "lime", name: "Lime soda", profit: "0.55" },
  { id: "tonic", name: "Tonic", profit: "0.48" },
  { id: "water", name: "Still water", profit: "0.10" },
];

// Today they stand side by side on one level, each with two facings of 7 cm.
const spots = products.map(({ id }, place) => ({ product: id, x: String(14 * place), width: "7", facings: 2 }));

// Made-up sales, in which each household buys three of the products. Real ones would come from the till.
const purchases = [];
for (let household = 0; household < 240; household++) {
  for (const number of [household, household + 1, household + 2]) {
    purchases.push({ household: String(household), product: products[number % 4].id, units: "3" });
  }
}

const request = {
  category: { shelf: { name: "Soft drinks", products }, planogram: { spots }, sales: { purchases } },
  assumptions: { sway: "0.1", scan: "ends" },
  limits: { maxChanges: 4 },
  includeReport: true,
};

try {
  for await (const { progress, plan, final, reportHtml } of client.plan(request, { deadline: Date.now() + 60_000 })) {
    if (!final) {
      console.error(`Tested on ${progress.foldsDone ?? 0} of ${progress.folds} groups of households`);
      continue;
    }
    console.log(plan.advice);
    if (plan.heldOutGain) {
      const { estimate, low, high } = plan.heldOutGain;
      console.log(`Expect a gain of ${estimate} (${low} to ${high})`);
    }
    for (const { was, product, place } of plan.spots ?? []) {
      console.log(`Place ${place}: ${was === product ? `keep ${was}` : `${product} instead of ${was}`}`);
    }
    if (reportHtml) {
      writeFileSync("plan.html", reportHtml);
    }
  }
} catch (error) {
  console.error(error.message);
  process.exitCode = 1;
} finally {
  client.close();
}
