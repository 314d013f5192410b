package io.cistern.examples.serial;

import java.util.ArrayList;
import java.util.List;
import javax.cache.Cache;
import javax.cache.CacheManager;
import javax.cache.Caching;
import javax.cache.configuration.MutableConfiguration;

/** The first example of the manual's page on serialization. */
final class Baskets {
  private Baskets() {}

  record Line(String product, int count) {}

  static class Basket { // not Serializable, and not registered anywhere
    final List<Line> lines = new ArrayList<>();
  }

  public static void main(String[] arguments) {
    try (CacheManager manager = Caching.getCachingProvider().getCacheManager()) {
      Cache<String, Basket> baskets = manager.createCache("baskets", new MutableConfiguration<>());
      var basket = new Basket();
      basket.lines.add(new Line("tea", 2));
      baskets.put("today", basket);
      basket.lines.clear(); // the cache has a copy
      System.out.println(baskets.get("today").lines); // [Line[product=tea, count=2]]
    }
  }
}
