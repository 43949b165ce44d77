/** With commas between thousands, whatever the machine's language. */
export function countText(count: number): string {
  return count.toLocaleString("en");
}
