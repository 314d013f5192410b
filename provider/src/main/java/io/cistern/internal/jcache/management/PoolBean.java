package io.cistern.internal.jcache.management;

import io.cistern.Pool;
import io.cistern.Stats;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.function.Supplier;
import java.util.function.ToLongFunction;
import javax.management.Attribute;
import javax.management.AttributeList;
import javax.management.AttributeNotFoundException;
import javax.management.DynamicMBean;
import javax.management.MBeanAttributeInfo;
import javax.management.MBeanInfo;
import javax.management.MBeanOperationInfo;
import javax.management.MBeanParameterInfo;
import javax.management.ReflectionException;
import org.jspecify.annotations.Nullable;

/**
 * A pool's settings and statistics, and {@code resize}. It is dynamic because a management
 * interface would have to be exported, and so be one more public type.
 */
public final class PoolBean implements DynamicMBean {
  private record Reading(Class<?> type, String meaning, Supplier<Object> value) {}

  private static final MBeanOperationInfo RESIZE =
      new MBeanOperationInfo(
          "resize",
          "Changes Size, evicting what no longer fits",
          new MBeanParameterInfo[] {new MBeanParameterInfo("bytes", "long", "Up to MaxSize")},
          "void",
          MBeanOperationInfo.ACTION);

  private final Map<String, Reading> readings = new LinkedHashMap<>();
  private final Pool pool;

  public PoolBean(Pool pool, long maxSize, long hotSize, String backing, String eviction) {
    this.pool = pool;
    readings.put("Size", new Reading(long.class, "Bytes that the pool may hold now", pool::size));
    readings.put("MaxSize", new Reading(long.class, "Bytes that it may grow to", () -> maxSize));
    readings.put(
        "HotSize", new Reading(long.class, "Heap that hot values may take", () -> hotSize));
    readings.put("Backing", new Reading(String.class, "RAM, or the pool's path", () -> backing));
    readings.put("Eviction", new Reading(String.class, "The eviction order", () -> eviction));
    readings.put(
        "HitRatio",
        new Reading(
            double.class, "Share of reads that hit, 0 to 1", () -> pool.stats().hitRatio()));
    add("PoolBytes", "Bytes in use: keys, values, headers and index", Stats::poolBytes);
    add("HeapBytes", "Estimated heap used for bookkeeping", Stats::heapBytes);
    add("HotBytes", "Estimated heap used for hot values", Stats::hotBytes);
    add("FreeRuns", "Separate stretches of free space", Stats::freeRuns);
    add("Entries", "Entries held", Stats::entries);
    add("Puts", "Entries stored", Stats::puts);
    add("Gets", "Reads", Stats::gets);
    add("Hits", "Reads that found their key", Stats::hits);
    add("HotHits", "Hits that a hot value served", Stats::hotHits);
    add("Misses", "Reads that did not find their key", Stats::misses);
    add("Evictions", "Entries dropped to make room", Stats::evictions);
    add("Expirations", "Entries dropped because their time was up", Stats::expirations);
    add("Refusals", "Puts that could not be stored", Stats::refusals);
  }

  private void add(String name, String meaning, ToLongFunction<Stats> count) {
    readings.put(name, new Reading(long.class, meaning, () -> count.applyAsLong(pool.stats())));
  }

  @Override
  public Object getAttribute(String name) throws AttributeNotFoundException {
    Reading reading = readings.get(name);
    if (reading == null) {
      throw new AttributeNotFoundException("A pool's attributes are " + readings.keySet());
    }
    return reading.value().get();
  }

  @Override
  public AttributeList getAttributes(String[] names) {
    var found = new AttributeList();
    for (String name : names) {
      Reading reading = readings.get(name);
      if (reading != null) {
        found.add(new Attribute(name, reading.value().get()));
      }
    }
    return found;
  }

  @Override
  public void setAttribute(Attribute attribute) throws AttributeNotFoundException {
    throw new AttributeNotFoundException("A pool's attributes are read-only");
  }

  @Override
  public AttributeList setAttributes(AttributeList attributes) {
    return new AttributeList();
  }

  @Override
  public @Nullable Object invoke(
      String action, Object @Nullable [] arguments, String @Nullable [] signature)
      throws ReflectionException {
    if (!RESIZE.getName().equals(action)
        || arguments == null
        || arguments.length != 1
        || !(arguments[0] instanceof Long bytes)) {
      throw new ReflectionException(
          new NoSuchMethodException(action), "A pool's only operation is resize(long)");
    }
    pool.resize(bytes);
    return null;
  }

  @Override
  public MBeanInfo getMBeanInfo() {
    var attributes =
        readings.entrySet().stream()
            .map(entry -> describe(entry.getKey(), entry.getValue()))
            .toArray(MBeanAttributeInfo[]::new);
    return new MBeanInfo(
        getClass().getName(),
        "A Cistern pool",
        attributes,
        null,
        new MBeanOperationInfo[] {RESIZE},
        null);
  }

  private static MBeanAttributeInfo describe(String name, Reading reading) {
    return new MBeanAttributeInfo(
        name, reading.type().getName(), reading.meaning(), true, false, false);
  }
}
