import assert from "node:assert/strict";
import { test } from "node:test";
import { numbers } from "../../assets/lab/arrays.mjs";
import { comparable, steadied } from "../../assets/lab/axes.mjs";
import { italicMarkup, setScientificNames, splitAtNames } from "../../assets/lab/taxa.mjs";

const layout = (range, type = "linear", text = "Hosts") => ({ yaxis: { range, type, title: { text } } });
const after = (wanted, shown) => steadied(wanted, shown).yaxis.range;

test("an axis stays while its curves fit and fill a quarter of it", () => {
  assert.deepEqual(after(layout([0, 30]), layout([0, 100])), [0, 100]);
  assert.deepEqual(after(layout([0, 20]), layout([0, 100])), [0, 20]);
});

test("an axis that must grow keeps zero in its place, and leaves room", () => {
  assert.deepEqual(after(layout([0, 200]), layout([0, 100])), [0, 360]);
  assert.deepEqual(after(layout([-4, 6], "log"), layout([0, 6], "log")), [-7, 6]);
});

test("an axis of another kind or meaning is not held", () => {
  assert.deepEqual(after(layout([0, 2], "log"), layout([0, 3])), [0, 2]);
  assert.ok(comparable(layout([0, 1]), layout([0, 9])));
  assert.ok(!comparable(layout([0, 1], "linear", "Wasps"), layout([0, 1])));
});

test("binary arrays are read as the server writes them", () => {
  assert.deepEqual([...numbers({ dtype: "f4", bdata: "AACAPwAAIMA=" })], [1, -2.5]);
  assert.deepEqual(numbers([3]), [3]);
});

test("a scientific name is matched as text, the longest first", () => {
  setScientificNames(["N. giraulti", "N. giraulti minor"]);
  assert.deepEqual(splitAtNames("a N. giraulti minor b"), ["a ", "N. giraulti minor", " b"]);
  assert.equal(italicMarkup("Nx giraulti, N. giraulti"), "Nx giraulti, <i>N. giraulti</i>");
});
