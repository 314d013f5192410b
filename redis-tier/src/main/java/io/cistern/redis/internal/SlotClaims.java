package io.cistern.redis.internal;

import io.lettuce.core.cluster.SlotHash;
import io.lettuce.core.cluster.models.partitions.ClusterPartitionParser;
import io.lettuce.core.cluster.models.partitions.Partitions;
import io.lettuce.core.cluster.models.partitions.RedisClusterNode;
import io.lettuce.core.cluster.models.partitions.RedisClusterNode.NodeFlag;
import java.util.BitSet;
import java.util.List;
import java.util.Set;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/**
 * What each master of a cluster says of its own hash slots. Two of these, from before and after a
 * scan, show in which slots a key may have slipped past it.
 *
 * <p>A slot that moved shows in the claims of both its masters, unless it also moved back. But a
 * master that takes over a slot raises its epoch unless that is the highest already, so a move
 * there and back changes an epoch.
 */
public final class SlotClaims {
  /** Only a node's own line has these: {@code [slot->-target]} and {@code [slot-<-source]}. */
  private static final Pattern OPEN_MOVE = Pattern.compile("\\[(\\d+)-([<>])-(\\w+)]");

  private record Move(int slot, boolean incoming, String peer) {}

  /** {@code peers} are the nodes that have slots or are getting some, as far as this one knows. */
  private record Claim(String id, long epoch, BitSet slots, Set<Move> moves, Set<String> peers) {}

  private final List<Claim> claims;

  /** Takes each master's reply to {@code CLUSTER NODES}. */
  public SlotClaims(List<String> replies) {
    claims = replies.stream().map(SlotClaims::parse).toList();
  }

  private static Claim parse(String reply) {
    Partitions nodes = ClusterPartitionParser.parse(reply);
    RedisClusterNode self =
        nodes.stream().filter(node -> node.is(NodeFlag.MYSELF)).findAny().orElseThrow();
    var slots = new BitSet();
    self.forEachSlot(slots::set);
    Set<Move> moves =
        OPEN_MOVE
            .matcher(reply)
            .results()
            .map(
                move ->
                    new Move(
                        Integer.parseInt(move.group(1)), move.group(2).equals("<"), move.group(3)))
            .collect(Collectors.toSet());
    Set<String> peers =
        Stream.concat(
                nodes.stream()
                    .filter(node -> !node.getSlots().isEmpty())
                    .map(RedisClusterNode::getNodeId),
                moves.stream().filter(move -> !move.incoming()).map(Move::peer))
            .collect(Collectors.toSet());
    return new Claim(self.getNodeId(), self.getConfigEpoch(), slots, moves, peers);
  }

  public static BitSet allSlots() {
    var all = new BitSet();
    all.set(0, SlotHash.SLOT_COUNT);
    return all;
  }

  /** Returns whether keys are on their way to the master at this place among the replies. */
  public boolean isImporting(int master) {
    return claims.get(master).moves().stream().anyMatch(Move::incoming);
  }

  /**
   * Returns the slots whose keys may have moved since the same masters made the earlier claims. A
   * move that was open at both times is not among them, since its keys go only one way.
   */
  public BitSet changedSince(SlotClaims earlier) {
    Set<String> ids = claims.stream().map(Claim::id).collect(Collectors.toSet());
    if (claims.stream().allMatch(claim -> claim.slots().isEmpty())) {
      return allSlots(); // These nodes have left the cluster that has the keys.
    }
    var changed = new BitSet();
    for (int i = 0; i < claims.size(); i++) {
      Claim now = claims.get(i);
      Claim then = earlier.claims.get(i);
      if (now.epoch() != then.epoch()
          || !ids.containsAll(now.peers())
          || !ids.containsAll(then.peers())) {
        return allSlots();
      }
      var differing = (BitSet) now.slots().clone();
      differing.xor(then.slots());
      changed.or(differing);
      Stream.concat(now.moves().stream(), then.moves().stream())
          .filter(move -> now.moves().contains(move) != then.moves().contains(move))
          .forEach(move -> changed.set(move.slot()));
    }
    return changed;
  }
}
