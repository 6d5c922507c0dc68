// Keeps what a slider changes in its place: the main plot in view on a phone, and boxes of text
// from shrinking and growing under the plots and the finger.
import { motion } from "./motion.mjs";
import { on, root } from "./page.mjs";

const TALLEST_PINNED = 0.62; // of the window: a taller plot would leave no room for a slider
const BOXES = "main :is([role=status], .answer, .decision, .plot-card > .hint)";
const inView = new Set();
const tallest = new Map();

// The card's heading scrolls away, and only its plot stays.
function pin() {
  const card = document.querySelector("main [data-pinned]");
  const plot = card?.querySelector(".plot, .lattice .panels");
  const above = plot ? plot.getBoundingClientRect().top - card.getBoundingClientRect().top - 4 : 0;
  const height = card ? card.offsetHeight - above : 0;
  const pinned = inView.size > 0 && height > 0 && height < TALLEST_PINNED * innerHeight;
  card?.style.setProperty("--heading", `${above}px`);
  card?.toggleAttribute("data-stuck", pinned);
  root.style.scrollPaddingTop = pinned && getComputedStyle(card).position === "sticky" ? `${height}px` : "";
}

const sliders = new IntersectionObserver((entries) => {
  for (const { target, isIntersecting } of entries) inView[isIntersecting ? "add" : "delete"](target);
  pin();
});

export function watchSlider(node) {
  sliders.observe(node);
  return () => {
    sliders.unobserve(node);
    inView.delete(node);
  };
}
addEventListener("resize", pin);

const boxes = new ResizeObserver((entries) => {
  for (const { target, borderBoxSize } of entries) {
    tallest.set(target, borderBoxSize[0].blockSize);
    target.style.minHeight = `${tallest.get(target)}px`;
  }
});

on("slid", () => {
  for (const box of document.querySelectorAll(BOXES)) boxes.observe(box);
});

function release() {
  boxes.disconnect();
  for (const box of tallest.keys()) box.style.minHeight = "";
  tallest.clear();
}
on("answer", () => motion.steady || release());
addEventListener("resize", release);
