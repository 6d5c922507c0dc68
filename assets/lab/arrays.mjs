// Arrays as the server sends them: plain, or in Plotly's binary form.
const TYPES = { u1: Uint8Array, f4: Float32Array, f8: Float64Array };
const decoded = new WeakMap();

export function bytes(base64) {
  const letters = atob(base64);
  const result = new Uint8Array(letters.length);
  for (let at = 0; at < letters.length; at += 1) result[at] = letters.charCodeAt(at);
  return result;
}

export function numbers(array) {
  if (array?.bdata === undefined) return array;
  if (!decoded.has(array)) decoded.set(array, new TYPES[array.dtype](bytes(array.bdata).buffer));
  return decoded.get(array);
}

/** The rows and columns of a binary array. */
export const shapeOf = (array) => array.shape.split(",").map(Number);
