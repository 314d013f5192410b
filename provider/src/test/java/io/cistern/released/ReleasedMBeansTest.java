package io.cistern.released;

import static org.assertj.core.api.Assertions.assertThat;

import io.cistern.jcache.CisternCacheManager;
import io.cistern.jcache.CisternCachingProvider;
import java.lang.management.ManagementFactory;
import java.net.URI;
import java.util.ArrayList;
import java.util.List;
import javax.cache.Cache;
import javax.cache.configuration.MutableConfiguration;
import javax.management.JMException;
import javax.management.MBeanAttributeInfo;
import javax.management.MBeanServer;
import javax.management.ObjectName;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;

/** The MBeans of the released version. A name may be added here, but none may go. */
class ReleasedMBeansTest {
  private static final String POOL = "io.cistern:type=Pool,name=beans";
  private static final String OF_CACHE = "javax.cache:type=%s,CacheManager=cistern.beans,Cache=%s";

  private final MBeanServer server = ManagementFactory.getPlatformMBeanServer();
  private final CisternCacheManager manager =
      new CisternCachingProvider().getCacheManager(URI.create("cistern:beans"), null);

  @AfterEach
  void close() {
    manager.close();
  }

  @Test
  void thePoolKeepsItsAttributesAndItsOperation() throws JMException {
    assertThat(attributesOf(POOL))
        .contains(
            "long Size",
            "long MaxSize",
            "java.lang.String Backing",
            "java.lang.String Eviction",
            "double HitRatio",
            "long PoolBytes",
            "long HeapBytes",
            "long FreeRuns",
            "long Entries",
            "long Puts",
            "long Gets",
            "long Hits",
            "long Misses",
            "long Evictions",
            "long Expirations",
            "long Refusals");

    var pool = new ObjectName(POOL);
    server.invoke(pool, "resize", new Object[] {2L << 20}, new String[] {"long"});

    assertThat(server.getAttribute(pool, "Size")).isEqualTo(2L << 20);
    assertThat(server.getMBeanInfo(pool).getOperations())
        .anyMatch(operation -> operation.getName().equals("resize"));
  }

  @Test
  void aCachesStatisticsKeepTheirAttributesAndTheirOperation() throws JMException {
    create("tea").put("key", "value");
    String name = OF_CACHE.formatted("CacheStatistics", "tea");

    assertThat(attributesOf(name))
        .contains(
            "long CacheHits",
            "float CacheHitPercentage",
            "long CacheMisses",
            "float CacheMissPercentage",
            "long CacheGets",
            "long CachePuts",
            "long CacheRemovals",
            "long CacheEvictions",
            "float AverageGetTime",
            "float AveragePutTime",
            "float AverageRemoveTime");

    var statistics = new ObjectName(name);
    assertThat(server.getAttribute(statistics, "CachePuts")).isEqualTo(1L);
    server.invoke(statistics, "clear", null, null);
    assertThat(server.getAttribute(statistics, "CachePuts")).isEqualTo(0L);
  }

  @Test
  void aCachesConfigurationKeepsItsAttributes() throws JMException {
    create("tea");

    assertThat(attributesOf(OF_CACHE.formatted("CacheConfiguration", "tea")))
        .contains(
            "java.lang.String KeyType",
            "java.lang.String ValueType",
            "boolean ReadThrough",
            "boolean WriteThrough",
            "boolean StoreByValue",
            "boolean StatisticsEnabled",
            "boolean ManagementEnabled");
  }

  @Test
  void namesAreStillEscapedAndToldApartInTheSameWay() throws JMException {
    create("a:=,*?\"\nz");
    create("a.......z");
    String name = OF_CACHE.formatted("CacheStatistics", "a.......z");

    assertThat(server.isRegistered(new ObjectName(name))).isTrue();
    assertThat(server.isRegistered(new ObjectName(name + ",id=2"))).isTrue();
  }

  private Cache<String, String> create(String name) {
    var configuration = new MutableConfiguration<String, String>();
    return manager.createCache(
        name, configuration.setStatisticsEnabled(true).setManagementEnabled(true));
  }

  /** Returns the type and name of each attribute that is declared and has a value. */
  private List<String> attributesOf(String name) throws JMException {
    var bean = new ObjectName(name);
    List<String> attributes = new ArrayList<>();
    for (MBeanAttributeInfo attribute : server.getMBeanInfo(bean).getAttributes()) {
      if (attribute.isReadable() && server.getAttribute(bean, attribute.getName()) != null) {
        attributes.add(attribute.getType() + " " + attribute.getName());
      }
    }
    return attributes;
  }
}
