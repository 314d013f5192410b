package io.cistern.redis;

import static io.cistern.redis.Waiting.eventually;
import static io.cistern.redis.Waiting.together;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import io.cistern.jcache.CisternCache;
import java.util.ArrayList;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.LongStream;
import javax.cache.Cache;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

/** Clusters, of whose masters the nodes are told of one. */
class ClusterTest {
  @RegisterExtension final Site site = new Site();

  private final Map<Integer, Long> entries =
      IntStream.range(0, 60).boxed().collect(Collectors.toMap(i -> i, i -> 1L));
  private Cluster cluster;
  private List<RedisServer> masters;
  private String seed;

  private void form(int size, String... options) {
    cluster = new Cluster(site, size, options);
    masters = cluster.masters;
    seed = cluster.setting();
  }

  @Test
  void everyMasterHoldsKeysAnnouncesChangesAndIsScanned() {
    form(2);
    CisternCache<Integer, Long> one = site.cache(seed);
    CisternCache<Integer, Long> other = site.cache(seed);

    one.putAll(entries);
    assertThat(masters).allMatch(master -> master.admin().dbsize() > 0);
    entries.keySet().forEach(key -> Site.awaitCopy(other, key, 1L));
    entries.keySet().forEach(key -> one.replace(key, 1L, 2L));
    entries.keySet().forEach(key -> Site.awaitCopy(other, key, 2L));
    assertThat(other)
        .map(Cache.Entry::getKey)
        .containsExactlyInAnyOrderElementsOf(entries.keySet());

    one.clear();
    assertThat(masters).allMatch(master -> master.admin().dbsize() == 0);
    eventually(() -> assertThat(other.getAll(entries.keySet())).isEmpty());

    var backend = new Backend();
    String apart = "cistern.redis.namespace=written";
    var nodes =
        List.of(
            site.cache(backend.writeThrough(), seed, apart),
            site.cache(backend.writeThrough(), seed, apart));
    together(2, node -> IntStream.range(0, 50).forEach(i -> Counting.addOne(nodes.get(node))));
    assertThat(backend.written).isEqualTo(LongStream.rangeClosed(1, 100).boxed().toList());
  }

  @Test
  void aKeyThatMovesToANewMasterAndARestartOfThatMasterLeaveNoStaleCopy() {
    form(2);
    CisternCache<Integer, Long> one = site.cache(seed);
    CisternCache<Integer, Long> other = site.cache(seed);
    one.put(1, 1L);
    Site.awaitCopy(other, 1, 1L);
    RedisServer from =
        masters.stream().filter(master -> master.admin().dbsize() > 0).findAny().orElseThrow();
    String name = from.keys("*").get(0);
    int slot = from.admin().clusterKeyslot(name).intValue();

    RedisServer to = cluster.addMaster();
    cluster.awaitAgreement();
    cluster.beginMove(slot, from, to);
    cluster.moveKeys(slot, from, to);
    eventually(() -> one.put(1, 2L));
    eventually(() -> assertThat(other.get(1)).isEqualTo(2));
    cluster.endMove(slot, from, to);
    Site.awaitCopy(other, 1, 2L);
    eventually(() -> one.put(1, 3L));
    Site.awaitCopy(other, 1, 3L);
    assertThat(to.admin().dbsize()).isEqualTo(1);

    to.admin().clusterSaveconfig();
    to.close();
    eventually(() -> assertThat(other.get(1)).isNull());
    to.start();
    eventually(() -> one.put(1, 4L));
    Site.awaitCopy(other, 1, 4L);
  }

  @Test
  void aReplicaTakesOverUnderLoadInAClusterOfHostNames() {
    assumeTrue(site.redis().majorVersion() >= 7, "host names came with Redis 7");
    form(3, "--cluster-announce-hostname", "localhost", "--cluster-node-timeout", "1000");

    RedisServer replica = cluster.addReplicaOf(masters.get(0));
    var load = new Load(site, seed);
    load.awaitWrites();
    // Redirects name addresses, while the connections go by host name.
    CisternCache<Integer, Long> bystander = site.cache(seed, "cistern.redis.namespace=bystander");
    bystander.putAll(entries);
    long connections = masters.get(0).connectionsReceived();
    for (int slot : Cluster.usedSlots(masters.get(1)).subList(0, 4)) {
      cluster.beginMove(slot, masters.get(1), masters.get(2));
      cluster.moveKeys(slot, masters.get(1), masters.get(2));
      entries.forEach(bystander::put);
      cluster.endMove(slot, masters.get(1), masters.get(2));
    }

    eventually(
        () ->
            assertThat(masters.get(0).connectionsReceived())
                .as("a refresh of the routes")
                .isGreaterThan(connections));
    entries.forEach(bystander::put);
    load.awaitWrites();
    assertThat(site.log).doesNotContain("cannot be reached");
    assertThat(Site.linkOf(bystander).keepsCopies()).isTrue();

    load.mayLoseWrites = true;
    masters.get(0).close();
    eventually(() -> assertThat(replica.admin().info("replication")).contains("role:master"));
    load.awaitWrites();

    // The first of these hosts is the one that has gone.
    load.assertNoStaleCopy(site, seed + "," + RedisServer.HOST + ":" + replica.port);
  }

  @Test
  void noScanMissesTheKeysThatMove() {
    form(2);
    CisternCache<Integer, Long> cache = site.cache(seed);
    cache.putAll(entries);

    iterateWhileKeysMoveToTheMasterThatIsDone(cache, /* openBefore= */ false);
    iterateWhileKeysMoveToTheMasterThatIsDone(cache, /* openBefore= */ true);
    emptyWhileSlotsMove(cache);
  }

  private void iterateWhileKeysMoveToTheMasterThatIsDone(
      Cache<Integer, Long> cache, boolean openBefore) {
    // Which master is scanned first is not known, so a slot goes each way.
    List<Integer> slots = masters.stream().map(master -> Cluster.usedSlots(master).get(0)).toList();
    Runnable begin =
        () ->
            IntStream.range(0, 2)
                .forEach(i -> cluster.beginMove(slots.get(i), masters.get(i), masters.get(1 - i)));
    if (openBefore) {
      begin.run();
    }
    Iterator<Cache.Entry<Integer, Long>> scan = cache.iterator();
    List<Integer> met = new ArrayList<>(List.of(scan.next().getKey()));
    if (!openBefore) {
      begin.run();
    }
    IntStream.range(0, 2)
        .forEach(i -> cluster.moveKeys(slots.get(i), masters.get(i), masters.get(1 - i)));

    scan.forEachRemaining(entry -> met.add(entry.getKey()));

    assertThat(met).containsExactlyInAnyOrderElementsOf(entries.keySet());
    IntStream.range(0, 2)
        .forEach(i -> cluster.endMove(slots.get(i), masters.get(i), masters.get(1 - i)));
  }

  private void emptyWhileSlotsMove(Cache<Integer, Long> cache) {
    for (int round = 0; round < 20; round++) {
      RedisServer from = masters.get(round / 10);
      RedisServer to = masters.get(1 - round / 10);
      eventually(() -> cache.putAll(entries));
      List<Integer> slots = Cluster.usedSlots(from).stream().limit(2).toList();
      var moves = Waiting.inBackground(() -> slots.forEach(slot -> cluster.move(slot, from, to)));
      Runnable empty = round % 2 == 0 ? cache::clear : cache::removeAll;
      eventually(empty);
      moves.join();
      assertThat(cluster.entries()).as("round %d", round).isZero();
    }
  }

  @Test
  void aHostThatHasLeftTheClusterIsPassedOver() {
    form(1);
    site.cache(seed).putAll(entries);
    var left =
        site.own(
            new RedisServer(
                site.newDirectory(),
                Cluster.freePortWithBus(),
                List.of("--cluster-enabled", "yes")));

    site.cache(
            "cistern.redis.uri=" + left.uri() + "," + RedisServer.HOST + ":" + masters.get(0).port)
        .clear();

    assertThat(cluster.entries()).isZero();
    assertThatThrownBy(site.cache("cistern.redis.uri=" + left.uri())::clear)
        .hasMessageContaining("no hash slots");
  }

  @Test
  void severalHostsThatAreNoClusterAreRefused() {
    String both = site.redis().uri() + "," + RedisServer.HOST + ":" + site.newServer().port;
    assertThatThrownBy(() -> site.cache("cistern.redis.uri=" + both).put("k", 1))
        .hasMessageContaining("nodes of one cluster");
  }
}
