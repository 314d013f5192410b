package io.cistern.redis.internal;

import io.cistern.internal.settings.Setting;
import io.cistern.internal.support.Names;
import io.lettuce.core.RedisURI;
import java.net.URI;
import java.net.URISyntaxException;
import java.time.Duration;
import java.util.List;
import java.util.Objects;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/**
 * The address of Redis, and the only class that has its password. Parsers and servers echo their
 * input, so their exceptions are never passed on: {@link #explain} gives a message without secrets.
 */
public final class RedisAddress {
  private static final String CURE =
      "write redis://host:port, or rediss://user:password@host:port for TLS and a password, in"
          + " which anything but letters and digits is percent-encoded";

  private static final Pattern AUTHORITY =
      Pattern.compile("([^@]*@)?(?<host>[\\w.-]+|\\[.*])(:\\d+)?");

  private final RedisURI uri;
  private final List<String> secrets;

  public RedisAddress(Setting setting) {
    try {
      URI parsed = new URI(setting.value());
      String authority = Objects.toString(parsed.getRawAuthority(), "");
      Matcher parts = AUTHORITY.matcher(authority);
      // An '@' after the authority means that a '/' or '#' has cut the password in two.
      if (!List.of("redis", "rediss").contains(Objects.toString(parsed.getScheme(), ""))
          || setting.value().split("@", -1).length != authority.split("@", -1).length
          || !parts.matches()) {
        throw setting.invalid(CURE);
      }
      uri = locate(parsed, parts);
      secrets =
          Stream.of(authority, parsed.getAuthority())
              .map(RedisAddress::passwordIn)
              .filter(secret -> !secret.isEmpty())
              .toList();
    } catch (URISyntaxException | IllegalArgumentException | IllegalStateException e) {
      throw setting.invalid(CURE);
    }
  }

  /**
   * {@link URI} finds no host in a name such as {@code shop_redis}, and the client then takes the
   * port for part of the host. So the client parses a placeholder, and gets the real host
   * afterwards.
   */
  private static RedisURI locate(URI parsed, Matcher authority) throws URISyntaxException {
    if (parsed.getHost() != null) {
      return RedisURI.create(parsed);
    }
    String text = parsed.toString();
    int start = text.indexOf("//") + 2;
    String before = text.substring(0, start + authority.start("host"));
    String after = text.substring(start + authority.end("host"));
    RedisURI located = RedisURI.create(new URI(before + "host" + after).parseServerAuthority());
    located.setHost(authority.group("host"));
    return located;
  }

  private static String passwordIn(String authority) {
    String credentials = authority.substring(0, Math.max(0, authority.lastIndexOf('@')));
    return credentials.substring(credentials.indexOf(':') + 1);
  }

  RedisURI seed(Duration timeout) {
    return node(uri.getHost(), uri.getPort(), timeout);
  }

  /** Returns another node of the same cluster. */
  RedisURI node(String host, int port, Duration timeout) {
    return RedisURI.builder(uri).withHost(host).withPort(port).withTimeout(timeout).build();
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
    return "Redis at " + uri.getHost() + ":" + uri.getPort();
  }
}
