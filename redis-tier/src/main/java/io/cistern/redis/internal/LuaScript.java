package io.cistern.redis.internal;

import static java.nio.charset.StandardCharsets.US_ASCII;

import io.lettuce.core.RedisNoScriptException;
import io.lettuce.core.ScriptOutputType;
import io.lettuce.core.cluster.api.async.RedisClusterAsyncCommands;
import java.nio.ByteBuffer;
import java.security.MessageDigest;
import java.security.NoSuchAlgorithmException;
import java.util.HexFormat;
import java.util.concurrent.CompletableFuture;

/** The steps that Redis must take atomically. Each has one key, and so runs on a cluster too. */
public enum LuaScript {
  /** Takes the last offset to read. Gives those bytes, and the milliseconds left or -1 or -2. */
  READ(
      ScriptOutputType.MULTI,
      """
      local entry = redis.pcall('GETRANGE', KEYS[1], 0, ARGV[1])
      if type(entry) ~= 'string' then entry = '' end
      return {entry, redis.call('PTTL', KEYS[1])}
      """),

  /**
   * Takes the version to expect or nothing, the entry, its life if the key is absent and its life
   * if not: milliseconds, "never" or "keep". A life of 0 deletes. Gives whether the version held.
   */
  WRITE(
      ScriptOutputType.BOOLEAN,
      """
      local live = redis.call('EXISTS', KEYS[1]) == 1
      if ARGV[1] ~= '' then
        local version = string.rep('\\0', 8)
        if live then version = redis.pcall('GETRANGE', KEYS[1], %d, %d) end
        if type(version) ~= 'string' or #version < 8 then version = '????????' end
        if version ~= ARGV[1] then return 0 end
      end
      local life = live and ARGV[4] or ARGV[3]
      if life == '0' then redis.call('UNLINK', KEYS[1])
      elseif life == 'never' then redis.call('SET', KEYS[1], ARGV[2])
      elseif life == 'keep' then redis.call('SET', KEYS[1], ARGV[2], 'KEEPTTL')
      else redis.call('SET', KEYS[1], ARGV[2], 'PX', life) end
      return 1
      """
          .formatted(EntryFormat.VERSION_AT, EntryFormat.CHECKSUM_AT - 1)),

  /** Takes a new life in milliseconds. Leaves an entry that has no deadline alone. */
  TOUCH(
      ScriptOutputType.BOOLEAN,
      """
      if redis.call('PTTL', KEYS[1]) < 0 then return 0 end
      return redis.call('PEXPIRE', KEYS[1], ARGV[1])
      """),

  /** Takes a claim's token and its new life, of which 0 ends it. Gives whether it was held. */
  SET_LOCK_TTL(
      ScriptOutputType.BOOLEAN,
      """
      if redis.pcall('GET', KEYS[1]) ~= ARGV[1] then return 0 end
      return redis.call('PEXPIRE', KEYS[1], ARGV[2])
      """);

  private final ScriptOutputType output;
  private final String source;
  private final String digest;

  LuaScript(ScriptOutputType output, String source) {
    this.output = output;
    this.source = source;
    try {
      byte[] sha1 = MessageDigest.getInstance("SHA-1").digest(source.getBytes(US_ASCII));
      this.digest = HexFormat.of().formatHex(sha1);
    } catch (NoSuchAlgorithmException e) {
      throw new LinkageError("Every Java has SHA-1", e);
    }
  }

  /** Sends the source only to a server that lacks it, and which has therefore done nothing yet. */
  public <T> CompletableFuture<T> run(
      RedisClusterAsyncCommands<byte[], byte[]> redis, byte[] key, byte[]... arguments) {
    byte[][] keys = {key};
    return redis
        .<T>evalsha(digest, output, keys, arguments)
        .toCompletableFuture()
        .exceptionallyCompose(
            failure ->
                failure instanceof RedisNoScriptException
                    ? redis.<T>eval(source, output, keys, arguments)
                    : CompletableFuture.failedFuture(failure));
  }

  /** Spares the first commands a second trip, in which later ones could overtake them. */
  static void loadAll(RedisClusterAsyncCommands<byte[], byte[]> redis) {
    for (LuaScript script : values()) {
      var unused = redis.scriptLoad(script.source);
    }
  }

  public static byte[] text(Object argument) {
    return argument.toString().getBytes(US_ASCII);
  }

  public static byte[] binary(long argument) {
    return ByteBuffer.allocate(Long.BYTES).putLong(argument).array();
  }
}
