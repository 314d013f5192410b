package io.cistern.redis;

import static io.cistern.redis.Waiting.eventually;
import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static org.assertj.core.api.Assertions.assertThat;

import io.lettuce.core.RedisClient;
import io.lettuce.core.RedisURI;
import io.lettuce.core.ScanArgs;
import io.lettuce.core.ScanIterator;
import io.lettuce.core.api.StatefulRedisConnection;
import io.lettuce.core.api.sync.RedisCommands;
import io.lettuce.core.codec.StringCodec;
import io.lettuce.core.output.StatusOutput;
import io.lettuce.core.protocol.CommandArgs;
import io.lettuce.core.protocol.CommandType;
import java.io.File;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/** A redis-server of the test's own, on loopback. */
final class RedisServer implements AutoCloseable {
  static final String HOST = "127.0.0.1";

  /** One char for each byte, so that any key or entry can be handled as a string. */
  private static final StringCodec BYTES = new StringCodec(ISO_8859_1);

  private static final RedisClient CLIENT = RedisClient.create();

  final int port;
  final Path directory;
  private final List<String> command = new ArrayList<>();
  private Process process;
  private StatefulRedisConnection<String, String> admin;

  RedisServer(Path directory, String... options) {
    this(directory, freePort(), List.of("--save", ""), options);
  }

  RedisServer(Path directory, int port, List<String> first, String... options) {
    this.directory = directory;
    this.port = port;
    command.add("redis-server");
    command.addAll(first);
    command.addAll(List.of("--bind", HOST, "--port", "" + port));
    command.addAll(List.of(options));
    start();
  }

  static boolean isInstalled() {
    return Stream.of(System.getenv("PATH").split(File.pathSeparator, -1))
        .anyMatch(folder -> Files.isExecutable(Path.of(folder, "redis-server")));
  }

  static int freePort() {
    try (var socket = new ServerSocket(0, 1, InetAddress.getLoopbackAddress())) {
      return socket.getLocalPort();
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  String uri() {
    return "redis://" + HOST + ":" + port;
  }

  void start() {
    try {
      process =
          new ProcessBuilder(command)
              .directory(directory.toFile())
              .redirectErrorStream(true)
              .redirectOutput(directory.resolve("log").toFile())
              .start();
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
    eventually(
        () ->
            assertThat(directory.resolve("log"))
                .content()
                .containsAnyOf("Ready to accept", "+monitor"));
  }

  /** Returns a connection for looking and meddling. */
  synchronized RedisCommands<String, String> admin() {
    if (admin == null) {
      admin = CLIENT.connect(BYTES, RedisURI.create(HOST, port));
    }
    return admin.sync();
  }

  int majorVersion() {
    return Integer.parseInt(
        admin().info("server").split("redis_version:", 2)[1].split("\\.", 2)[0]);
  }

  /** Runs a command that answers with a status. */
  void run(CommandType command, String... arguments) {
    var args = new CommandArgs<>(BYTES);
    List.of(arguments).forEach(args::add);
    admin().dispatch(command, new StatusOutput<>(BYTES), args);
  }

  long connectionsReceived() {
    return Long.parseLong(
        admin().info("stats").split("total_connections_received:", 2)[1].split("\\s", 2)[0]);
  }

  /** Scans, since the signature for KEYS differs between the releases of Lettuce. */
  List<String> keys(String pattern) {
    return ScanIterator.scan(admin(), ScanArgs.Builder.matches(pattern)).stream().toList();
  }

  /** Returns how many reads and writes of entries the server has run. */
  long scriptsRun() {
    Matcher calls = Pattern.compile("cmdstat_evalsha:calls=(\\d+)").matcher(admin().info("all"));
    return calls.find() ? Long.parseLong(calls.group(1)) : 0;
  }

  /** Kills the server, which saves nothing. It can be started again. */
  @Override
  public synchronized void close() {
    if (admin != null) {
      admin.close();
      admin = null;
    }
    process.destroyForcibly().onExit().join();
  }
}
