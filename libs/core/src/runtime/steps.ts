// Once an AsyncLocalStorage is in use, Node 20 and 22 call hooks for each promise, and an `await`
// makes one more. So the path of every statement makes a promise only where it has to wait.

/** A value that may have to be waited for. */
export type Soon<T> = T | Promise<T>;

/** Not by `instanceof`, since an application may have replaced `Promise`. */
export const isPending = <T>(step: Soon<T>): step is Promise<T> =>
  typeof (step as Promise<T> | undefined)?.then === 'function';

/** Goes on at once if it can. */
export const andThen = <T, Next>(step: Soon<T>, next: (value: T) => Soon<Next>): Soon<Next> =>
  isPending(step) ? step.then(next) : next(step);

/** Rejects where the work throws, as an async function would. */
export function attempt<Given, T>(work: (given: Given) => Promise<T>, given: Given): Promise<T> {
  try {
    return work(given);
  } catch (error) {
    const failure = error as Error;
    return Promise.reject(failure);
  }
}
