// @ts-check
import { queryAll } from "./dom.js";
import "./forms.js";
import "./shortcuts.js";
import "./realtime.js";
import { start } from "./navigation.js";

const format = new Intl.DateTimeFormat(undefined, { dateStyle: "medium", timeStyle: "short" });

/** What only some pages need is fetched when one of them is shown. */
async function enhance() {
  for (const time of queryAll("time", HTMLTimeElement)) {
    time["local" in time.dataset ? "textContent" : "title"] = format.format(new Date(time.dateTime));
  }
  if (document.getElementById("composer")) (await import("./composer.js")).restore();
  if (document.querySelector("[data-files]")) (await import("./uploads.js")).restore();
}

document.addEventListener("page", enhance);
document.addEventListener("refresh", enhance);
start();
document.dispatchEvent(new Event("page"));
