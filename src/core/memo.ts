/** What `map` has for `key`. If that is nothing yet, `make` makes it, and it is put in. */
export function kept<Key, Value>(map: Map<Key, Value>, key: Key, make: (key: Key) => NoInfer<Value>): Value {
  if (!map.has(key)) map.set(key, make(key));
  return map.get(key)!;
}

/** `make`, which is called only once for each key. */
export function memoized<Key, Value>(make: (key: Key) => Value): (key: Key) => Value {
  const made = new Map<Key, Value>();
  return (key) => kept(made, key, make);
}
