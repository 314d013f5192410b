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
  /** Takes the last offset to read. Returns those bytes, and the entry's {@code PTTL}. */
  READ(
      ScriptOutputType.MULTI,
      """
      local entry = redis.pcall('GETRANGE', KEYS[1], 0, ARGV[1])
      if type(entry) ~= 'string' then entry = '' end
      return {entry, redis.call('PTTL', KEYS[1])}
      """),

  /**
   * Takes the expected version (empty for any), the entry, and its TTL if the key is absent and if
   * it is present: milliseconds, "never" or "keep". 0 deletes. Returns whether the version matched.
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

  /** Takes a new TTL in milliseconds. Leaves an entry that has no deadline alone. */
  TOUCH(
      ScriptOutputType.BOOLEAN,
      """
      if redis.call('PTTL', KEYS[1]) < 0 then return 0 end
      return redis.call('PEXPIRE', KEYS[1], ARGV[1])
      """),

  /** Takes a lock's token and its new TTL, where 0 releases it. Returns whether it was held. */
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
    digest = HexFormat.of().formatHex(newDigest("SHA-1").digest(source.getBytes(US_ASCII)));
  }

  public static MessageDigest newDigest(String algorithm) {
    try {
      return MessageDigest.getInstance(algorithm);
    } catch (NoSuchAlgorithmException e) {
      throw new LinkageError("Every Java has " + algorithm, e);
    }
  }

  /** Runs the script by digest. A server that lacks it has done nothing, and gets the source. */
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

  /** Loads the scripts early. Otherwise a first use is resent, and later commands overtake it. */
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
