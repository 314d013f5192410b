package io.cistern.benchmarks.workload;

import java.io.Serializable;
import java.math.BigDecimal;
import java.util.List;
import java.util.stream.LongStream;

/** A row of a result that nobody can change. */
public record Item(long id, String name, BigDecimal price) implements Serializable {
  /** Makes up an item, an equal one for the same id. */
  public static Item of(long id) {
    return new Item(id, "item-" + id, BigDecimal.valueOf(100 + id * 37 % 9_900, 2));
  }

  /** Returns an immutable list of items, as a cached {@code findAll} would. */
  public static List<Item> listOf(long id, int size) {
    return LongStream.range(id * size, (id + 1) * size).mapToObj(Item::of).toList();
  }
}
