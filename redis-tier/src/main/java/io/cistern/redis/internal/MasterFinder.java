package io.cistern.redis.internal;

import static java.util.Objects.requireNonNull;

import io.lettuce.core.RedisURI;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** Opens {@link Connections} to wherever the masters are now. Only the client's thread uses it. */
final class MasterFinder {
  private final RedisAddress address;
  private final @Nullable Sentinels sentinels;
  private final Supplier<Connections> unopened;

  /** The nodes of a cluster as last seen, to try when those in the settings are gone. */
  private List<RedisURI> clusterNodes = List.of();

  MasterFinder(Connector connector, RedisAddress address, Supplier<Connections> unopened) {
    this.address = address;
    this.unopened = unopened;
    String master = address.master();
    sentinels = master == null ? null : new Sentinels(connector, address, master);
  }

  /** Throws the failure of the first server, if none will do. */
  Connections connect() {
    List<RedisURI> given = sentinels == null ? address.hosts() : List.of(sentinels.findMaster());
    Set<RedisURI> seeds = new LinkedHashSet<>(given);
    seeds.addAll(clusterNodes);
    RuntimeException first = null;
    for (RedisURI seed : seeds) {
      Connections opened = unopened.get();
      try {
        opened.open(seed);
        if (!opened.isCluster() && !given.equals(List.of(seed))) {
          // Nodes that each chose another server would not see each other's writes.
          throw new IllegalStateException(
              "several hosts must be nodes of one cluster, and these are not");
        }
        clusterNodes = opened.clusterNodes();
        return opened;
      } catch (RuntimeException e) {
        opened.close();
        first = first == null ? e : first;
      }
    }
    throw requireNonNull(first);
  }

  /** Throws if the sentinels have chosen another master. */
  void checkMaster() {
    if (sentinels != null) {
      sentinels.checkMaster();
    }
  }
}
