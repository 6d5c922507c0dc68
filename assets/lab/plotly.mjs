// Plotly's bundle is most of a first visit, so it is fetched once the page can be used without it.
import { announce } from "./page.mjs";

const SOURCE = document.querySelector("meta[name=plotly]").content;
const RETRY_MS = 3000;

export const PLOTLY_CONFIG = {
  displayModeBar: false,
  showSendToCloud: false,
  showTips: false,
  doubleClick: "reset",
  showAxisRangeEntryBoxes: false,
};

let loading = null;

export function loadPlotly() {
  loading ??= new Promise(function fetchScript(resolve) {
    const script = Object.assign(document.createElement("script"), { src: SOURCE, fetchPriority: "low" });
    script.onload = () => {
      announce("plotly");
      resolve();
    };
    script.onerror = () => {
      script.remove();
      setTimeout(fetchScript, RETRY_MS, resolve);
    };
    document.head.append(script);
  });
  return loading;
}
