import { entriesOfKind, fromJsonBytes, toJsonBytes, type Changes, type Entries } from "./changes.ts";
import { fingerprint, toHex } from "./fingerprint.ts";
import type { Outcome } from "./search-outcome.ts";
import type { Search } from "./search.ts";

const KIND = "search";

/** A search as it was at one checkpoint, with only the products that had changed. */
type Chunk = Omit<Search, "products"> & { products: [productId: string, Outcome][] };

/** Saves each open search as chunks that are written once, so a click on one of 10,000 results costs one product. */
export class SavedSearches {
  readonly #chunkCounts = new Map<Search, number>();
  readonly #changed = new Map<Search, Set<string>>();
  #obsoleteKeys: string[] = [];

  restore(saved: Entries): Search[] {
    const chunks = Array.from(entriesOfKind(saved, KIND), ([rest, bytes]) => {
      const [name, number] = rest.split("/");
      return { name, number: Number(number), bytes };
    });
    const searches = new Map<string | undefined, Search>();
    for (const { name, number, bytes } of chunks.sort((a, b) => a.number - b.number)) {
      const { products, ...fields } = fromJsonBytes(bytes) as Chunk;
      const search = Object.assign(searches.get(name) ?? { products: new Map<string, Outcome>() }, fields);
      for (const [productId, outcome] of products) search.products.set(productId, outcome);
      searches.set(name, search);
      this.#chunkCounts.set(search, number + 1);
    }
    return [...searches.values()];
  }

  /** Marks the search as changed, and gives the set to add its changed products to. */
  changing(search: Search): Set<string> {
    let products = this.#changed.get(search);
    if (!products) this.#changed.set(search, (products = new Set()));
    return products;
  }

  remove(search: Search): void {
    const count = this.#chunkCounts.get(search) ?? 0;
    for (let number = 0; number < count; number++) this.#obsoleteKeys.push(keyOf(search, number));
    this.#chunkCounts.delete(search);
    this.#changed.delete(search);
  }

  /** Replaces its chunks, which hold what it was before. */
  saveAnew(search: Search): void {
    this.remove(search);
    this.#changed.set(search, new Set(search.products.keys()));
  }

  save(changes: Changes): void {
    for (const key of this.#obsoleteKeys) changes.set(key, null);
    this.#obsoleteKeys = [];
    for (const [search, productIds] of this.#changed) {
      const number = this.#chunkCounts.get(search) ?? 0;
      const chunk: Chunk = {
        ...search,
        products: Array.from(productIds, (id) => [id, search.products.get(id) ?? 0]),
      };
      changes.set(keyOf(search, number), toJsonBytes(chunk));
      this.#chunkCounts.set(search, number + 1);
    }
    this.#changed.clear();
  }
}

function keyOf({ site, searchId, firstMs }: Search, number: number): string {
  return `${KIND}/${toHex(fingerprint(site, searchId, String(firstMs)))}/${number}`;
}
