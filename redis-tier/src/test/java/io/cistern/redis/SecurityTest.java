package io.cistern.redis;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.catchThrowable;

import io.cistern.jcache.CisternCache;
import java.io.IOException;
import java.lang.management.ManagementFactory;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.KeyStore;
import java.util.Arrays;
import java.util.Base64;
import java.util.List;
import javax.cache.CacheException;
import javax.management.MBeanAttributeInfo;
import javax.management.ObjectName;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** TLS and passwords work, and a password is shown nowhere. */
class SecurityTest {
  @RegisterExtension final Site site = new Site();
  @TempDir Path directory;

  @Test
  void aUserWithAPasswordCountsOverTlsIfItTrustsTheCertificate() throws Exception {
    Path keys = makeCertificate();
    int port = RedisServer.freePort();
    RedisServer redis =
        site.newServer(
            "--tls-port",
            "" + port,
            "--tls-cert-file",
            "" + directory.resolve("certificate.pem"),
            "--tls-key-file",
            "" + directory.resolve("key.pem"),
            "--tls-auth-clients",
            "no",
            "--user",
            "shop",
            "on",
            ">p@ss/word",
            "~cistern:*",
            "~claim:cistern:*",
            "+@all",
            "-@dangerous",
            "+client|tracking");
    String uri = "cistern.redis.uri=rediss://shop:p%40ss%2Fword@127.0.0.1:" + port;

    Process node =
        Counting.start(
            "-D" + uri,
            "-Djavax.net.ssl.trustStore=" + keys,
            "-Djavax.net.ssl.trustStorePassword=changeit");
    node.getOutputStream().close();

    assertThat(Counting.rest(node)).isEmpty();
    assertThat(site.cache("cistern.redis.uri=" + redis.uri()).get("n"))
        .isEqualTo((long) Counting.TIMES);
    assertThatThrownBy(() -> site.cache(uri).put("k", "v")).hasMessageContaining("certification");
  }

  private Path makeCertificate() throws Exception {
    Path keys = directory.resolve("keys.p12");
    var keytool =
        new ProcessBuilder(Path.of(System.getProperty("java.home"), "bin", "keytool").toString());
    String options =
        "-genkeypair -alias a -keyalg EC -dname CN=test -ext san=ip:127.0.0.1 -storepass changeit";
    keytool.command().addAll(List.of(options.split(" ")));
    keytool.command().addAll(List.of("-keystore", keys.toString()));
    assertThat(keytool.start().waitFor()).isZero();
    char[] password = "changeit".toCharArray();
    KeyStore store = KeyStore.getInstance(keys.toFile(), password);
    writePem("certificate.pem", "CERTIFICATE", store.getCertificate("a").getEncoded());
    writePem("key.pem", "PRIVATE KEY", store.getKey("a", password).getEncoded());
    return keys;
  }

  private void writePem(String file, String kind, byte[] bytes) throws IOException {
    String body = Base64.getMimeEncoder().encodeToString(bytes);
    Files.writeString(
        directory.resolve(file),
        "-----BEGIN %s-----\n%s\n-----END %s-----\n".formatted(kind, body, kind));
  }

  /** A server without HELLO, as before Redis 6, quotes the arguments that it was given. */
  @ParameterizedTest
  @CsvSource({"'--requirepass,other', WRONGPASS", "'--rename-command,HELLO,HI', unknown command"})
  void aPasswordThatIsRefusedIsInNoExceptionLogOrMBean(String options, String reason)
      throws Exception {
    RedisServer redis = site.newServer(options.split(","));
    CisternCache<String, String> cache =
        site.cache(
            "cistern.redis.uri=redis://:hunter2@127.0.0.1:" + redis.port,
            "cistern.defaults.management=true",
            "cistern.defaults.statistics=true");

    Throwable failure = catchThrowable(() -> cache.put("k", "v"));

    assertThat(failure).hasMessageContaining(reason).hasMessageNotContaining("hunter").hasNoCause();
    assertThat(site.log).contains(reason).doesNotContain("hunter");
    assertThat(mbeans()).contains("CacheStatistics").doesNotContain("hunter");
    var page = new StringBuilder();
    cache.getCacheManager().pool().writeReport(page);
    assertThat(page).contains("cistern.redis.uri").doesNotContain("hunter");
  }

  private static String mbeans() throws Exception {
    var server = ManagementFactory.getPlatformMBeanServer();
    var text = new StringBuilder();
    for (ObjectName name : server.queryNames(null, null)) {
      if (name.getDomain().matches("javax.cache|io.cistern.*")) {
        for (MBeanAttributeInfo attribute : server.getMBeanInfo(name).getAttributes()) {
          Object[] line = {name, server.getAttribute(name, attribute.getName())};
          text.append(Arrays.deepToString(line));
        }
      }
    }
    return text.toString();
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "redis://:hunter 2@127.0.0.1",
        "redis://hunter/2@127.0.0.1",
        "redis://hunter#2@127.0.0.1",
        "redis://user:hunter2",
        "http://:hunter2@127.0.0.1",
        "redis-sentinel://:hunter2@127.0.0.1",
        "redis-sentinel://127.0.0.1?sentinelPassword=hunter#2#shop",
        "redis://127.0.0.1?sentinelPassword=hunter2",
        "hunter2@127.0.0.1"
      })
  void aBadAddressIsRefusedAtStartAndNotRepeated(String uri) {
    assertThatThrownBy(() -> site.node("cistern.redis.uri=" + uri))
        .isInstanceOf(CacheException.class)
        .hasMessageContainingAll("cistern.redis.uri", "percent-encoded")
        .hasMessageNotContaining("hunter")
        .hasNoCause();
  }

  @Test
  void sharingWithNoAddressIsRefusedAtStart() {
    assertThatThrownBy(() -> Site.open(Site.settings())).hasMessageContaining("cistern.redis.uri=");
  }
}
