package io.cistern.redis;

import io.cistern.internal.jcache.store.SharedTier;
import io.cistern.internal.settings.Settings;
import org.jspecify.annotations.Nullable;

/**
 * How the provider finds this module.
 *
 * @hidden It is public for the service loader, and is not API.
 */
@SuppressWarnings("InvalidBlockTag") // Error Prone does not know that a class may be hidden.
public final class RedisTierProvider implements SharedTier.Provider {
  @Override
  public SharedTier create(Settings settings, ClassLoader loader, @Nullable String unit) {
    return new RedisTier(settings, loader, unit);
  }
}
