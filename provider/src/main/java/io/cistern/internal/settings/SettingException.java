package io.cistern.internal.settings;

import javax.cache.CacheException;
import org.jspecify.annotations.Nullable;

/** A setting cannot be used. The message says all that the user needs: key, origin and cure. */
public final class SettingException extends CacheException {
  private static final long serialVersionUID = 1L;

  public SettingException(String message, @Nullable Throwable cause) {
    super(message, cause);
  }
}
