package io.cistern.redis;

import io.cistern.internal.jcache.store.SharedTier;
import io.cistern.internal.settings.Settings;
import org.jspecify.annotations.Nullable;

/** How the provider finds this module. It is public for the service loader, and is not API. */
public final class RedisTierProvider implements SharedTier.Provider {
  @Override
  public SharedTier create(Settings settings, ClassLoader loader, @Nullable String unit) {
    return new RedisTier(settings, loader, unit);
  }
}
