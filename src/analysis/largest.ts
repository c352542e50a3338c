/** Keeps the largest of any number of items, in bounded memory. Equals stay in the order in which they came. */
export class Largest<Item> {
  count = 0;
  #kept: { size: bigint; item: Item }[] = [];
  #threshold = -1n;

  constructor(private readonly most: number) {}

  add(size: bigint, item: Item): void {
    this.count++;
    if (size <= this.#threshold) return;
    if (this.#kept.push({ size, item }) > 2 * this.most) this.#trim();
  }

  #trim(): void {
    this.#kept = this.#kept.sort((a, b) => (a.size > b.size ? -1 : a.size < b.size ? 1 : 0)).slice(0, this.most);
    this.#threshold = this.#kept[this.most - 1]?.size ?? -1n;
  }

  items(): Item[] {
    this.#trim();
    return this.#kept.map(({ item }) => item);
  }
}
