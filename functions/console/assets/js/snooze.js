// @ts-check
// Works out the snooze dialog's times in the reader's time zone, which the server does not know.
import { closestTarget, queryAll } from "./dom.js";

const MORNING_HOUR = 9;
const HOUR = 3_600_000;
const format = new Intl.DateTimeFormat(undefined, { weekday: "short", hour: "numeric", minute: "2-digit" });

/** @param {number} days */
function morningIn(days) {
  const today = new Date();
  return new Date(today.getFullYear(), today.getMonth(), today.getDate() + days, MORNING_HOUR);
}

/** @type {Record<string, () => Date>} */
const PRESETS = {
  "1h": () => new Date(Date.now() + HOUR),
  "4h": () => new Date(Date.now() + 4 * HOUR),
  tomorrow: () => morningIn(1),
  monday: () => morningIn(7 - ((new Date().getDay() + 6) % 7)),
};

function fillInPresets() {
  for (const button of queryAll("[data-preset]", HTMLButtonElement)) {
    const time = PRESETS[button.dataset.preset ?? ""]?.();
    button.value = time?.toISOString() ?? "";
    button.querySelector(".hint")?.replaceChildren(format.format(time));
  }
}

/** The offset that applies at `time`, such as +05:30. @param {Date} time */
function utcOffset(time) {
  const minutes = -time.getTimezoneOffset() || 0;
  const hoursAndMinutes = new Date(Math.abs(minutes) * 60_000).toISOString().slice(11, 16);
  return (minutes < 0 ? "-" : "+") + hoursAndMinutes;
}

document.addEventListener("opening", fillInPresets);
// The palette presses a preset without opening the dialog.
document.addEventListener(
  "click",
  (event) => closestTarget(event, "[data-preset]", Element) && fillInPresets(),
);
document.addEventListener("formdata", (event) => {
  if (!(event instanceof FormDataEvent) || !closestTarget(event, "#snooze", Element)) return;
  event.formData.set("utc_offset", utcOffset(new Date(`${event.formData.get("snoozed_until")}`)));
});
