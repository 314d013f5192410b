package io.cistern.redis.internal;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.cistern.internal.settings.Setting;
import io.cistern.internal.support.Names;
import io.lettuce.core.RedisURI;
import java.net.URI;
import java.net.URISyntaxException;
import java.net.URLDecoder;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/**
 * The address of Redis, and the only class that has its passwords. Parsers and servers echo their
 * input, so their exceptions are never passed on: {@link #explain} gives a message without secrets.
 *
 * <p>The hosts are split off here, and Lettuce parses the rest. {@link URI} finds no host in a
 * list, nor in a name such as {@code shop_redis}.
 */
public final class RedisAddress {
  private static final String CURE =
      "write redis://host:port, or rediss://user:password@host:port for TLS and a password, in"
          + " which anything but letters and digits is percent-encoded; for Sentinel write"
          + " redis-sentinel://host:port,host:port#master";

  /** An '@' in a later part means that a '/', '?' or '#' has cut the password in two. */
  private static final Pattern ADDRESS =
      Pattern.compile(
          "(?<scheme>rediss?)(?<sentinel>-sentinel)?://(?<user>[^@/?#]*@)?(?<hosts>[^@/?#]+)"
              + "(?<path>/[^@?#]*)?(\\?(?<query>[^@#]*))?(#(?<master>[^@#]*))?");

  private static final Pattern HOST = Pattern.compile("(?<host>[\\w.-]+|\\[.*])(:(?<port>\\d+))?");
  private static final String SENTINEL_USER = "sentinelUsername";
  private static final String SENTINEL_PASSWORD = "sentinelPassword";

  /** Has all that the servers with data have in common, and a placeholder for a host. */
  private final RedisURI common;

  private final List<RedisURI> hosts = new ArrayList<>();
  private final @Nullable String master;
  private final List<String> secrets = new ArrayList<>();

  public RedisAddress(Setting setting) {
    Matcher parts = ADDRESS.matcher(setting.value());
    if (!parts.matches()) {
      throw setting.invalid(CURE);
    }
    try {
      String user = part(parts, "user");
      String query = part(parts, "query");
      String placeheld =
          "%s://%shost%s?%s".formatted(parts.group("scheme"), user, part(parts, "path"), query);
      common = RedisURI.create(new URI(placeheld).parseServerAuthority());
      addSecret(user.isEmpty() ? "" : user.substring(user.indexOf(':') + 1, user.length() - 1));
      addSecret(parameter(query, SENTINEL_PASSWORD));

      boolean ofSentinels = parts.group("sentinel") != null;
      String named = part(parts, "master");
      master =
          ofSentinels
              ? decode(named.isEmpty() ? parameter(query, "sentinelMasterId") : named)
              : null;
      if ("".equals(master)) {
        throw setting.invalid(
            "end it with the master's name, as in #mymaster, and percent-encoded if need be; YAML drops a # that follows a space");
      } else if (!ofSentinels && query.contains("sentinel")) {
        throw setting.invalid(CURE);
      }
      for (String each : parts.group("hosts").split(",", -1)) {
        Matcher host = HOST.matcher(each);
        if (!host.matches()) {
          throw setting.invalid(CURE);
        }
        hosts.add(
            ofSentinels
                ? sentinel(host, query)
                : node(host.group("host"), portOf(host, RedisURI.DEFAULT_REDIS_PORT)));
      }
    } catch (URISyntaxException | IllegalArgumentException | IllegalStateException e) {
      throw setting.invalid(CURE);
    }
  }

  private static String part(Matcher parts, String name) {
    return Objects.toString(parts.group(name), "");
  }

  private static int portOf(Matcher host, int otherwise) {
    return host.group("port") == null ? otherwise : Integer.parseInt(host.group("port"));
  }

  private static String parameter(String query, String name) {
    Matcher value = Pattern.compile("(?i)(?:^|&)" + name + "=([^&]*)").matcher(query);
    return value.find() ? value.group(1) : "";
  }

  private static String decode(String text) {
    return URLDecoder.decode(text.replace("+", "%2B"), UTF_8);
  }

  private void addSecret(String encoded) {
    if (!encoded.isEmpty()) {
      secrets.addAll(List.of(encoded, decode(encoded)));
    }
  }

  /** A sentinel has a user of its own, and no databases. */
  private RedisURI sentinel(Matcher host, String query) {
    RedisURI.Builder uri =
        RedisURI.Builder.redis(host.group("host"), portOf(host, RedisURI.DEFAULT_SENTINEL_PORT))
            .withSsl(common);
    String user = decode(parameter(query, SENTINEL_USER));
    String password = decode(parameter(query, SENTINEL_PASSWORD));
    return password.isEmpty()
        ? uri.build()
        : uri.withAuthentication(user.isEmpty() ? "default" : user, password).build();
  }

  /** Returns the name under which the {@link #hosts} know the master, if they are sentinels. */
  @Nullable String master() {
    return master;
  }

  /** Returns a server, some nodes of a cluster, or the sentinels. */
  List<RedisURI> hosts() {
    return hosts;
  }

  /** Returns a server that the cluster or a sentinel has named. */
  RedisURI node(String host, int port) {
    return RedisURI.builder(common).withHost(host).withPort(port).build();
  }

  /** Returns the number of the database, which tells two addresses of one server apart. */
  public int database() {
    return common.getDatabase();
  }

  /** Returns the root of a failure on one line, fit for a message or a log. */
  String explain(Throwable failure) {
    Throwable root = failure;
    while (root.getCause() != null) {
      root = root.getCause();
    }
    String text = Objects.toString(root.getMessage(), root.getClass().getSimpleName());
    // A server that does not know a command quotes its arguments, perhaps cut short.
    text = text.replaceFirst("(?s),? with args beginning with.*", "");
    for (String secret : secrets) {
      text = text.replace(secret, "***");
    }
    return Names.quote(text);
  }

  @Override
  public String toString() {
    String all =
        hosts.stream()
            .map(host -> host.getHost() + ":" + host.getPort())
            .collect(Collectors.joining(","));
    return master == null
        ? "Redis at " + all
        : "Redis " + Names.quote(master) + " of the sentinels at " + all;
  }
}
