package io.cistern.internal.jcache.event;

import static java.util.Objects.requireNonNull;

import com.google.errorprone.annotations.concurrent.GuardedBy;
import io.cistern.internal.support.Names;
import io.cistern.internal.support.Warnings;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.Executor;
import java.util.function.Consumer;
import javax.cache.Cache;
import javax.cache.configuration.CacheEntryListenerConfiguration;
import javax.cache.event.CacheEntryListenerException;
import javax.cache.event.EventType;
import org.jspecify.annotations.Nullable;

/**
 * The listeners of one cache. Events are dispatched under the key's lock, and each asynchronous
 * listener has one queue, so every listener sees each key's events in order.
 */
public final class EventDispatcher<K, V> {
  private final String cache;
  private final @Nullable EventType evictionsAs;
  private final Executor executor;
  private final Consumer<@Nullable Object> closer;
  private final Warnings failures;

  /** Immutable; replaced under the monitor. */
  private volatile List<ListenerRegistration<K, V>> registrations = List.of();

  @GuardedBy("this")
  private Runnable onChange = () -> {};

  /** Set once, before the first registration publishes it. */
  private @Nullable Cache<K, V> source;

  /**
   * Creates an empty set of listeners.
   *
   * @param closer closes a listener or filter that is no longer needed
   */
  public EventDispatcher(
      String cache,
      @Nullable EventType evictionsAs,
      Executor executor,
      Consumer<@Nullable Object> closer) {
    this.cache = cache;
    this.evictionsAs = evictionsAs;
    this.executor = executor;
    this.closer = closer;
    this.failures = new Warnings(cache);
  }

  /**
   * Sets the events' source, before any listener is registered.
   *
   * @param onChange runs after each registration and deregistration, one at a time
   */
  public synchronized void attach(Cache<K, V> source, Runnable onChange) {
    this.source = source;
    this.onChange = onChange;
  }

  /** Adds a listener, or throws {@code IllegalArgumentException} if it is there already. */
  public void register(CacheEntryListenerConfiguration<K, V> configuration) {
    EventQueue queue = configuration.isSynchronous() ? null : new EventQueue(executor);
    ListenerRegistration<K, V> added = null;
    while (true) {
      List<ListenerRegistration<K, V>> before = registrations;
      if (before.stream().anyMatch(other -> other.configuration.equals(configuration))) {
        throw new IllegalArgumentException(
            "Cache " + Names.quote(cache) + " already has this listener configuration.");
      }
      if (added == null) {
        added =
            new ListenerRegistration<>(
                requireNonNull(source), configuration, evictionsAs, queue, closer);
      }
      var after = new ArrayList<>(before);
      after.add(added);
      if (replace(before, after)) {
        return;
      }
    }
  }

  /** Removes a listener, if it is there, and closes it once it has had its events. */
  public void deregister(CacheEntryListenerConfiguration<K, V> configuration) {
    List<ListenerRegistration<K, V>> before;
    List<ListenerRegistration<K, V>> gone;
    List<ListenerRegistration<K, V>> after;
    do {
      before = registrations;
      gone = before.stream().filter(other -> other.configuration.equals(configuration)).toList();
      after = new ArrayList<>(before);
      after.removeAll(gone);
    } while (!replace(before, after));
    gone.forEach(this::retire);
  }

  public List<CacheEntryListenerConfiguration<K, V>> configurations() {
    return registrations.stream().map(registration -> registration.configuration).toList();
  }

  public boolean isEmpty() {
    return registrations.isEmpty();
  }

  public boolean listenTo(EventKind kind) {
    for (ListenerRegistration<K, V> registration : registrations) {
      if (registration.listensTo(kind)) {
        return true;
      }
    }
    return false;
  }

  /** Returns whether a change to a live entry must fetch its value for a listener. */
  public boolean needOldValues() {
    return !isEmpty() && (listenTo(EventKind.UPDATED) || listenTo(EventKind.REMOVED));
  }

  /** Returns whether some listener would get such an event after the operation has returned. */
  public boolean haveAsynchronous(EventKind kind) {
    for (ListenerRegistration<K, V> registration : registrations) {
      if (registration.queue != null && registration.listensTo(kind)) {
        return true;
      }
    }
    return false;
  }

  /** Returns whether an event of this kind would have to wait for an asynchronous listener. */
  public boolean areBehindOn(EventKind kind) {
    return registrations.stream()
        .anyMatch(each -> each.queue != null && each.queue.isFull() && each.listensTo(kind));
  }

  /**
   * Tells every listener of a change that the caller made.
   *
   * @param weight the bytes that the event keeps on the heap
   * @throws CacheEntryListenerException once all have been called, if a synchronous one threw
   */
  public void dispatch(EventKind kind, K key, V value, @Nullable V oldValue, long weight) {
    Throwable failure = deliver(kind, key, value, oldValue, weight);
    if (failure instanceof CacheEntryListenerException own) {
      throw own;
    } else if (failure != null) {
      throw new CacheEntryListenerException(
          "A listener of cache " + Names.quote(cache) + " failed; the change stands.", failure);
    }
  }

  /**
   * Tells every listener of an eviction or an expiry. No caller asked for it, so failures are only
   * logged.
   */
  public void dispatchQuietly(EventKind kind, K key, V value, long weight) {
    Throwable failure = deliver(kind, key, value, value, weight);
    if (failure != null) {
      failures.warn("has a listener that failed on an entry that was dropped.", failure);
    }
  }

  /** Deregisters every listener. */
  public void close() {
    configurations().forEach(this::deregister);
  }

  private @Nullable Throwable deliver(
      EventKind kind, K key, V value, @Nullable V oldValue, long weight) {
    Throwable first = null;
    for (ListenerRegistration<K, V> registration : registrations) {
      if (registration.queue == null) {
        try {
          registration.deliver(kind, key, value, oldValue);
        } catch (Throwable e) {
          if (first == null) {
            first = e;
          } else {
            failures.warn("has a second listener that failed on one event.", e);
          }
        }
      } else if (registration.listensTo(kind)) {
        registration.queue.add(
            () -> {
              try {
                registration.deliver(kind, key, value, oldValue);
              } catch (Throwable e) {
                failures.warn("has an asynchronous listener that failed.", e);
              }
            },
            weight);
      }
    }
    return first;
  }

  /** Compares and sets, so that the user's factories and {@code equals} run outside the monitor. */
  @SuppressWarnings("ReferenceEquality")
  private synchronized boolean replace(
      List<ListenerRegistration<K, V>> before, List<ListenerRegistration<K, V>> after) {
    if (registrations != before) {
      return false;
    }
    registrations = List.copyOf(after);
    onChange.run();
    return true;
  }

  private void retire(ListenerRegistration<K, V> registration) {
    Runnable close =
        () -> {
          closer.accept(registration.listener);
          closer.accept(registration.filter);
        };
    if (registration.queue == null) {
      close.run();
    } else {
      registration.queue.close(close);
    }
  }
}
