/** Uploads the files that the user chooses or drops on the page. */

import { around, byId } from "./dom.js";
import { complain, stopComplaining } from "./messages.js";
import { address, inTurn, UNREACHABLE } from "./server.js";

export function listenForFiles() {
  document.addEventListener("change", ({ target }) => {
    if (!(target instanceof HTMLInputElement) || !target.dataset.upload) return;
    sendAll([...(target.files ?? [])], target.dataset.upload);
    target.value = "";
  });
  document.addEventListener("dragover", (event) => {
    if (!event.dataTransfer?.types.includes("Files")) return;
    event.preventDefault();
    highlight(around(event, "[data-drop]") ?? document.getElementById("drops"));
  });
  document.addEventListener("dragleave", () => highlight(null));
  document.addEventListener("drop", (event) => {
    const files = [...(event.dataTransfer?.files ?? [])];
    if (!files.length) return;
    event.preventDefault();
    highlight(null);
    sendDropped(files, around(event, "[data-drop]")?.dataset.drop);
  });
}

/** @param {HTMLElement | null} zone */
function highlight(zone) {
  for (const each of document.querySelectorAll("#drops, [data-drop]")) each.classList.toggle("over", each === zone);
}

/**
 * Uploads dropped files. Of several, the smallest is taken for the product list and the rest for the log, unless there
 * is a list already and they were dropped on the log's zone.
 * @param {File[]} files
 * @param {string | undefined} zone
 */
function sendDropped(files, zone) {
  const hasList = Boolean(document.querySelector("#drop-products.filled"));
  const [smallest, ...others] = files.toSorted((one, other) => one.size - other.size);
  if (smallest && others.length && !(zone === "purchases" && hasList)) {
    sendAll([smallest], "products");
    sendAll(
      files.filter((file) => file !== smallest),
      "purchases",
    );
  } else if (zone) sendAll(files, zone);
  else if (document.querySelector("#drop-purchases:not(.filled), #drop-products:not(.filled)")) {
    sendAll(files, hasList ? "purchases" : "products");
  } else complain("Drop the file on the table that it replaces, under “Tables”.");
}

/**
 * @param {File[]} files
 * @param {string} kind
 */
function sendAll(files, kind) {
  stopComplaining();
  const tooLarge = files.find((file) => file.size > Number(document.body.dataset.maxBytes));
  if (tooLarge) complain(`${tooLarge.name} is too large. ${document.body.dataset.tooLarge}`);
  else for (const [index, file] of files.entries()) inTurn(() => send(file, index ? "more-purchases" : kind), true);
}

/**
 * Uploads one file and shows its progress. It uses XMLHttpRequest, since fetch does not tell how much has been sent.
 * @param {File} file
 * @param {string} kind
 * @returns {Promise<string>}
 */
function send(file, kind) {
  const request = new XMLHttpRequest();
  byId("sending-name").textContent = `Copying ${file.name}`;
  request.upload.onprogress = ({ loaded, total }) => {
    byId("sending").hidden = false;
    byId("sending-bar").setAttribute("value", String(loaded / (total || 1)));
  };
  request.onloadend = () => {
    byId("sending").hidden = true;
  };
  return new Promise((resolve, reject) => {
    request.onload = () => (request.status === 200 ? resolve(request.response) : reject(new Error(request.response)));
    request.onerror = () => reject(new Error(`${file.name} could not be copied: it is no file, or ${UNREACHABLE}`));
    request.open("PUT", address(`uploads/${kind}`, { name: file.name, step: "tables" }));
    request.send(file);
  });
}
