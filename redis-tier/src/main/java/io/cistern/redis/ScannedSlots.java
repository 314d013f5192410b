package io.cistern.redis;

import io.cistern.internal.codec.CodecException;
import io.cistern.internal.jcache.store.Slot;
import java.nio.ByteBuffer;
import java.security.MessageDigest;
import java.security.NoSuchAlgorithmException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.HashSet;
import java.util.Iterator;
import java.util.List;
import java.util.NoSuchElementException;
import java.util.Set;

/**
 * The slots of a {@link KeyScan}, each once. Redis repeats keys when its table shrinks, so this
 * remembers a digest of those it has seen.
 */
final class ScannedSlots<K, V> implements Iterator<Slot<K, V>> {
  private final RedisStore<K, V> store;
  private final KeyScan scan;
  private final MessageDigest digest;
  private final Set<Long> seen = new HashSet<>();
  private Iterator<Slot<K, V>> page = Collections.emptyIterator();

  ScannedSlots(RedisStore<K, V> store) {
    this.store = store;
    this.scan = new KeyScan(store.client, store.prefix);
    try {
      digest = MessageDigest.getInstance("SHA-256");
    } catch (NoSuchAlgorithmException e) {
      throw new LinkageError("Every Java has SHA-256", e);
    }
  }

  @Override
  public boolean hasNext() {
    while (!page.hasNext()) {
      List<byte[]> names = scan.next();
      if (names == null) {
        return false;
      }
      page = slotsOf(names).iterator();
    }
    return true;
  }

  @Override
  public Slot<K, V> next() {
    if (!hasNext()) {
      throw new NoSuchElementException();
    }
    return page.next();
  }

  private List<Slot<K, V>> slotsOf(List<byte[]> names) {
    List<Slot<K, V>> slots = new ArrayList<>();
    // Whether values are wanted shows only when the first is read: removeAll wants none.
    Runnable fetch =
        new Runnable() {
          private boolean done;

          @Override
          public void run() {
            if (!done) {
              done = true;
              store.readAhead(slots, Slot.Read.PEEK);
            }
          }
        };
    for (byte[] name : names) {
      if (seen.add(ByteBuffer.wrap(digest.digest(name)).getLong())) {
        byte[] key = Arrays.copyOfRange(name, store.prefix.length, name.length);
        try {
          slots.add(new RedisSlot<>(store, key, fetch));
        } catch (CodecException e) {
          // No operation here can name it, and removeAll must not leave it to the nodes that can.
          store.client.await(store.client.send(redis -> redis.unlink(name)));
          store.countUndecodable(e);
        }
      }
    }
    return slots;
  }
}
