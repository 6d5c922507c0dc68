// Starts the dashboard: asks for the opening page, and lets Dash mount the component that shows it.
import "./lab/drafts.mjs";
import "./lab/focus.mjs";
import { openLocation } from "./lab/history.mjs";
import "./lab/lattice.mjs";
import "./lab/pointing.mjs";
import "./lab/shell.mjs";
import { Screen } from "./lab/tree.mjs";
import "./lab/uploads.mjs";

window.parasitoid_lab = { Screen };
openLocation();
new DashRenderer();
