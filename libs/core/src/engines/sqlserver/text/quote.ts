/** A name of one or more parts; absent parts are left out. */
export function quote(...parts: (string | undefined)[]): string {
  return parts
    .filter((part) => part !== undefined)
    .map((part) => `[${part.replaceAll(']', ']]')}]`)
    .join('.');
}

export const inString = (text: string): string => text.replaceAll("'", "''");
export const literal = (text: string): string => `N'${inString(text)}'`;
