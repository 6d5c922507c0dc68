// The index and the figures share one route, but each is a page of its own and opens at its top.
(() => {
  let shown = null;
  document.addEventListener("lab:page", () => {
    const figure = lab.values["papers.figure"];
    if (figure !== shown && lab.route === "/papers") scrollTo(0, 0);
    shown = figure;
  });
})();
