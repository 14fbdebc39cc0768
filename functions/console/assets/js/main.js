// @ts-check
import "./focus.js";
import "./forms.js";
import "./picker.js";
import "./presence.js";
import "./realtime.js";
import "./shortcuts.js";
import "./thread.js";
import { start } from "./navigation.js";

start();
