import type { DiscoveryService } from '@nestjs/core';
import { digestOf } from '../sql/read-cache';

type Held = { readonly instance: object | undefined };

/** Providers whose classes have one name, or one class in several modules, must not share entries. */
export class Namesakes {
  private readonly byClass = new WeakMap<object, { all: Held[]; source: string }>();

  constructor(private readonly discovery: DiscoveryService) {}

  /** Empty for a provider that has none. It is the same in every process that runs this build. */
  markOf(instance: object): string {
    const { constructor } = instance;
    if (!this.byClass.has(constructor)) {
      const all = [...this.discovery.getProviders(), ...this.discovery.getControllers()].filter(
        (one) => !one.isAlias && (one as Held).instance?.constructor?.name === constructor.name,
      );
      // Another build may list them in another order.
      this.byClass.set(constructor, { all, source: digestOf(String(constructor)).slice(0, 8) });
    }
    const { all, source } = this.byClass.get(constructor)!;
    if (all.length < 2) return '';
    let at = all.findIndex((one) => one.instance === instance);
    // A scoped provider's instances are not listed.
    if (at < 0) at = all.findIndex((one) => one.instance?.constructor === constructor);
    return `#${at}.${source}`;
  }
}
