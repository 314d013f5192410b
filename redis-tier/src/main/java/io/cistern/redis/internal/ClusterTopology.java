package io.cistern.redis.internal;

import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;

/** The working masters of a cluster, with the hash slots of each as the server lists them. */
public record ClusterTopology(Map<Master, List<String>> slots) {
  /** A node that has met no other does not know its host, which is then empty. */
  public record Master(String id, String host, int port) {}

  private static final List<String> OUT_OF_SERVICE = List.of("fail", "noaddr", "handshake");
  private static final int FIRST_SLOT_FIELD = 8;

  /** Reads the reply to {@code CLUSTER NODES}. */
  public static ClusterTopology parse(String nodes) {
    Map<Master, List<String>> slots = new HashMap<>();
    for (String line : nodes.lines().filter(text -> !text.isBlank()).toList()) {
      List<String> fields = Arrays.asList(line.split(" ", -1));
      List<String> flags = Arrays.asList(fields.get(2).split(",", -1));
      if (flags.contains("master") && flags.stream().noneMatch(OUT_OF_SERVICE::contains)) {
        String endpoint = fields.get(1).split("@", -1)[0];
        int colon = endpoint.lastIndexOf(':');
        int port = Integer.parseInt(endpoint.substring(colon + 1));
        slots.put(
            new Master(fields.get(0), endpoint.substring(0, colon), port),
            fields.subList(FIRST_SLOT_FIELD, fields.size()));
      }
    }
    return new ClusterTopology(Map.copyOf(slots));
  }

  public Set<Master> masters() {
    return slots.keySet();
  }
}
