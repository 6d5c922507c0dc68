// Values by key, which a React component can follow one key at a time. Dash's own store wakes every
// component on the page for each change, which is what a slider cannot afford.
export class Store {
  #values = new Map();
  #listeners = new Map();

  get = (key) => this.#values.get(key);
  keys = () => [...this.#values.keys()];

  set(key, value) {
    if (value === this.get(key)) return;
    if (value === undefined) this.#values.delete(key);
    else this.#values.set(key, value);
    for (const listener of this.#listeners.get(key) ?? []) listener();
  }

  /** A hook: the value at `key`, or the part of it that `select` takes. */
  use(key, select = (value) => value) {
    const subscribe = React.useCallback(
      (listener) => {
        if (!this.#listeners.has(key)) this.#listeners.set(key, new Set());
        this.#listeners.get(key).add(listener);
        return () => this.#listeners.get(key).delete(listener);
      },
      [key],
    );
    return React.useSyncExternalStore(subscribe, () => select(this.get(key)));
  }
}
