package io.cistern.internal.jcache;

import static io.cistern.internal.jcache.Rig.config;
import static java.time.Duration.ofMinutes;
import static org.assertj.core.api.Assertions.assertThat;

import io.cistern.internal.settings.Settings;
import io.cistern.internal.settings.SettingsAudit;
import java.net.URI;
import java.util.List;
import java.util.Map;
import java.util.Properties;
import javax.cache.configuration.MutableConfiguration;
import javax.cache.expiry.CreatedExpiryPolicy;
import javax.cache.expiry.Duration;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** A setting takes effect, or the log says once that it did not. */
class SettingsWarningsTest {
  @RegisterExtension final Rig rig = new Rig();

  private Manager open(String settings) {
    return rig.open(("pool.size=4m " + settings).trim().split(" "));
  }

  private void assertOneWarning(String... parts) {
    assertThat(rig.messages()).singleElement().asString().contains(parts);
  }

  @ParameterizedTest
  @CsvSource({
    "prodcuts, products",
    "usres, users",
    "product, products",
    "Products, products",
    "user-sessions, userSessions",
    "Product, com.shop.Product",
    "com.shop.Product, prefix.com.shop.Product",
    "com.shpo.Product, com.shop.Product",
    "com.shpo.*, com.shop.Product",
    "com.shop.*, prefix.com.shop.Product",
    "*-sesions, user-sessions",
    "Prod*, products"
  })
  void aNameThatLooksLikeASlipIsReportedOnceWhenTheCacheAppears(String named, String created) {
    Manager manager = open("caches." + named + ".ttl=1m");

    rig.cache(created, config());
    assertOneWarning("cistern.caches." + named + ".ttl", "getCacheManager", "'" + created + "'");

    manager.destroyCache(created);
    rig.cache(created, config());
    manager.close();
    assertThat(rig.messages()).hasSize(1);
  }

  @ParameterizedTest
  @CsvSource({
    "orders, products",
    "orders1, orders2",
    "a, b",
    "com.shop.Order, com.shop.Offer",
    "com.shop.Order.lines, com.shop.Order",
    "user*, used-cars",
    "com.billing.*, com.shop.Product"
  })
  void anyOtherUnmatchedNameIsReportedWhenTheManagerCloses(String named, String created) {
    Manager manager = open("caches.%1$s.ttl=1m caches.%1$s.statistics=true".formatted(named));
    rig.cache(created, config());
    assertThat(rig.messages()).isEmpty();

    manager.close();

    assertOneWarning(named + ".ttl", named + ".statistics", "getCacheNames");
  }

  @Test
  void aNameThatResemblesACacheWithSettingsOfItsOwnMayStillBeToCome() {
    Manager manager = open("caches.user.ttl=1m caches.users.ttl=2m caches.usres.ttl=3m");
    rig.cache("user", config());
    rig.cache("users", config());
    assertThat(rig.messages()).isEmpty();

    manager.close();

    assertOneWarning("cistern.caches.usres.ttl", "the cache 'users'");
  }

  @Test
  void managersOfOnePoolMatchNamesForEachOtherAndTheLastOneReports() {
    String settings = "caches.methods.ttl=1m caches.com.shop.*.ttl=1m caches.gone.ttl=1m";
    Manager spring = open(settings);
    spring.createCache("methods", config());
    Manager hibernate = open(settings);
    spring.close();
    hibernate.createCache("com.shop.Product", config());
    assertThat(rig.messages()).isEmpty();

    hibernate.close();

    assertOneWarning("cistern.caches.gone.ttl");
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      value = {
        "caches.a.max-size=10000 | a.max-size | max-entries",
        "defaults.max-size=512 | defaults.max-size | only 512 bytes",
        "caches.a.min-size=64 | a.min-size | 64MiB",
        "defaults.max-size=1g | defaults.max-size | cistern.pool.size",
        "pool.extent-size=8k caches.a.max-size=4k | a.max-size | nothing fits",
        "pool.min-size=1m caches.a.min-size=2m | a.min-size | cistern.pool.min-size",
        "defaults.refresh-after=10m defaults.ttl=10m | defaults.ttl | refresh-after below",
        "caches.a.write-behind-batch=10 | a.write-behind-batch | write-behind-delay",
        "defaults.write-behind-backlog=10 | defaults.write-behind-backlog | write-behind-delay",
        "defaults.write-behind-delay=1s defaults.write-behind-batch=20000 | batch | backlog of 10000",
        "caches.a.evictions-as=removed caches.a.evictable=false | evictions-as | not evictable",
        "caches.a.evictions-as=removed caches.a.store-by-value=false | evictions-as | max-entries",
        "caches.a.evictable=true pool.eviction=none | a.evictable | cistern.pool.eviction"
      })
  void settingsThatCannotBeMeantGiveOneWarningHoweverManyCachesTheyCover(
      String settings, String key, String cure) {
    Manager manager = open(settings);
    var backend = new Backend<Object, Object>();

    rig.cache("a", backend.writing().setCacheLoaderFactory(() -> backend));
    rig.cache("b", backend.writing().setCacheLoaderFactory(() -> backend));
    assertOneWarning("Cache 'a'", key, "getCacheManager", cure);

    manager.close();
    assertThat(rig.messages()).hasSize(1);
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "",
        "caches.a.max-size=16k caches.a.min-size=8192",
        "caches.a.max-size=4m caches.a.max-entries=10",
        "defaults.refresh-after=9m defaults.ttl=10m",
        "defaults.refresh-after=1h defaults.tti=10m",
        "defaults.write-behind-delay=1s defaults.write-behind-backlog=10",
        "defaults.evictions-as=removed caches.a.evictable=false",
        "defaults.max-entries=none caches.a.statistics=true"
      })
  void soundSettingsGiveNoWarning(String settings) {
    Manager manager = open(settings);
    var backend = new Backend<Object, Object>();

    rig.cache("a", backend.writing().setCacheLoaderFactory(() -> backend));
    rig.cache("default-update-timestamps-region", new MutableConfiguration<>());
    manager.close();

    assertThat(rig.messages()).isEmpty();
  }

  @Test
  void theSameMistakesInCodeAreReportedForEachCache() {
    var backend = new Backend<Object, Object>();

    rig.cache("a", config().setMaxSize(10_000));
    rig.cache("b", config().setMaxSize(10_000));
    rig.cache(
        "c", backend.loading(key -> key).setRefreshAfter(ofMinutes(2)).setTimeToLive(ofMinutes(1)));
    rig.cache("d", backend.writing().setWriteBehindBatch(5));
    rig.cache("e", backend.writing().setWriteThrough(false));

    assertThat(rig.messages())
        .satisfiesExactly(
            a -> assertThat(a).contains("'a'", "max-size = 10000 (in code)"),
            b -> assertThat(b).contains("'b'", "max-size = 10000 (in code)"),
            c -> assertThat(c).contains("'c'", "refresh-after = PT2M", "ttl of PT1M"),
            d -> assertThat(d).contains("'d'", "write-behind-batch = 5", "write-behind-delay"),
            e -> assertThat(e).contains("'e'", "setWriteThrough(true)"));
  }

  @Test
  void aSettingUnderTheExactNameThatCodeOverridesIsReported() {
    open("caches.a.ttl=1m caches.b.max-size=1m caches.c.ttl=1m defaults.max-size=3m");

    rig.cache(
        "a", config().setExpiryPolicyFactory(CreatedExpiryPolicy.factoryOf(Duration.ONE_DAY)));
    rig.cache("b", config().setMaxSize(2 << 20));
    rig.cache("c", config().setMaxSize(2 << 20).setTimeToLive(ofMinutes(1)));

    assertThat(rig.messages())
        .satisfiesExactly(
            a -> assertThat(a).contains("ignores 'cistern.caches.a.ttl'", "expiry policy"),
            b -> assertThat(b).contains("ignores 'cistern.caches.b.max-size'", "2097152"));
  }

  @Test
  void patternsThatDisagreeOnWhatCodeDecidesAreNoError() {
    open("caches.a*.max-size=1m caches.*b.max-size=2m");

    rig.cache("ab", config().setMaxSize(3 << 20));

    assertThat(rig.messages()).isEmpty();
  }

  @Test
  void aNameInAnEnvironmentVariableMatchesWhateverItsCaseAndPunctuation() {
    var variables =
        Map.of("CISTERN_CACHES_USERSESSIONS_TTL", "1m", "CISTERN_CACHES_PRODCUTS_TTL", "1m");
    var none = new Properties();
    var settings =
        Settings.read(URI.create("cistern:x"), getClass().getClassLoader(), variables, none, none);
    var audit = new SettingsAudit();
    audit.add(settings);

    List.of("user.Sessions", "Products")
        .forEach(name -> audit.noteCache(name, settings.ofCache(name)));
    audit.report(System.getLogger("io.cistern.jcache"));

    assertOneWarning("CISTERN_CACHES_PRODCUTS_TTL", "the cache 'Products'");
  }

  @Test
  void aDefaultThatSkippedEveryCacheIsReportedWhenTheManagerCloses() {
    Manager manager = open("defaults.max-entries=100 defaults.refresh-after=1m");
    rig.cache("plain", config());
    rig.cache("loading", new Backend<>().loading(key -> key));
    rig.cache("another", config());
    assertThat(rig.messages()).isEmpty();

    manager.close();

    assertOneWarning("cistern.defaults.max-entries", "exact name");
  }
}
