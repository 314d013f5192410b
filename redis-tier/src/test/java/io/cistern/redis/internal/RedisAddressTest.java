package io.cistern.redis.internal;

import static org.assertj.core.api.Assertions.assertThat;

import io.cistern.internal.settings.Setting;
import io.lettuce.core.RedisURI;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** How an address is taken apart. Nothing here connects. */
class RedisAddressTest {
  @ParameterizedTest
  @ValueSource(strings = {"redis", "shop_redis_1", "redis.1shop", "127.0.0.1"})
  void thePortAndThePasswordAreNoPartOfTheHost(String host) {
    String uri = "rediss://shop:p%40hunter@" + host + ":7000/3";
    var address = new RedisAddress(new Setting("cistern.redis.uri", uri, "a test"));

    RedisURI seed = address.hosts().get(0);

    assertThat(address).hasToString("Redis at " + host + ":7000");
    assertThat(seed.getHost()).isEqualTo(host);
    assertThat(seed.getPort()).isEqualTo(7000);
    assertThat(seed.getDatabase()).isEqualTo(3);
    assertThat(seed.isSsl()).isTrue();
    assertThat(seed.getCredentialsProvider().resolveCredentials().blockOptional())
        .hasValueSatisfying(
            credentials -> {
              assertThat(credentials.getUsername()).isEqualTo("shop");
              assertThat(credentials.getPassword()).isEqualTo("p@hunter".toCharArray());
            });
  }
}
