package io.cistern.internal.jcache.ops;

import static java.util.Objects.requireNonNull;

import io.cistern.internal.jcache.ops.Change.Intent;
import io.cistern.internal.jcache.parts.TypeCheck;
import io.cistern.internal.jcache.store.CacheEntry;
import java.util.OptionalLong;
import javax.cache.processor.EntryProcessor;
import javax.cache.processor.EntryProcessorException;
import javax.cache.processor.MutableEntry;
import org.jspecify.annotations.Nullable;

/** What an entry processor works on. It boils the processor's calls down to one decision. */
final class ProcessorEntry<K, V> implements MutableEntry<K, V> {
  private final Change<K, V> change;
  private final K key;
  private final TypeCheck<K, V> types;
  private @Nullable EntryLoader<K, V> readThrough;
  private @Nullable V value;

  /** Whether the value is the processor's own, with nothing in the cache or behind it to remove. */
  private boolean fresh;

  ProcessorEntry(
      Change<K, V> change, TypeCheck<K, V> types, @Nullable EntryLoader<K, V> readThrough) {
    this.change = change;
    this.key = change.slot.key();
    this.types = types;
    this.readThrough = readThrough;
    this.value = change.current();
  }

  <T> @Nullable T run(EntryProcessor<K, V, T> processor, Object[] arguments) {
    try {
      return processor.process(this, arguments);
    } catch (EntryProcessorException e) {
      throw e;
    } catch (Exception e) {
      throw new EntryProcessorException(e);
    }
  }

  /** Adds to the value, unless there is none. */
  OptionalLong increment(long delta) {
    return getValue() == null ? OptionalLong.empty() : OptionalLong.of(incrementFromZero(delta));
  }

  /** Adds to the value, taking none for zero. */
  @SuppressWarnings("unchecked") // Setting the value checks it against the cache's type.
  long incrementFromZero(long delta) {
    Object current = getValue();
    if (current != null && !(current instanceof Long)) {
      throw new ClassCastException(
          "Only a Long can be incremented, not a " + current.getClass().getTypeName() + ".");
    }
    Long sum = Math.addExact(current == null ? 0 : (Long) current, delta);
    setValue((V) sum);
    return sum;
  }

  @Override
  public K getKey() {
    return key;
  }

  @Override
  public boolean exists() {
    return value != null;
  }

  @Override
  public @Nullable V getValue() {
    if (change.intent == Intent.NOTHING) {
      if (value != null) {
        change.decide(Intent.ACCESS, null);
      } else if (readThrough != null) {
        value = readThrough.loadUnder(requireNonNull(change.lock), key);
        readThrough = null;
        if (value != null && change.slot.isUsable()) {
          change.decide(Intent.LOAD, value);
        }
      }
    }
    return value;
  }

  @Override
  public void setValue(V value) {
    types.check(key, value);
    fresh |= this.value == null && change.intent == Intent.NOTHING;
    this.value = value;
    change.put(value);
  }

  @Override
  public void remove() {
    change.decide(fresh ? Intent.NOTHING : Intent.REMOVE, null);
    fresh = false;
    value = null;
    readThrough = null;
  }

  @Override
  public <T> T unwrap(Class<T> type) {
    return CacheEntry.unwrap(this, type);
  }
}
