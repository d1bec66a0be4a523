/**
 * One of Node's own modules, such as `fs`. The name is put together at run time, so that no bundler follows it into a
 * page. Jest has no `import()`, and Node before 20.16 nothing else.
 */
export async function nodeModule<T>(name: string): Promise<T> {
  const id = ['node', name].join(':');
  return (process.getBuiltinModule?.(id) as T | undefined) ?? import(/* @vite-ignore */ /* webpackIgnore: true */ id);
}
