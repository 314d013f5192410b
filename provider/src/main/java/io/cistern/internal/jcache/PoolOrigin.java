package io.cistern.internal.jcache;

import io.cistern.internal.report.EffectiveSetting;
import io.cistern.internal.report.Inventory;
import io.cistern.internal.settings.Option;
import io.cistern.internal.settings.Setting;
import io.cistern.internal.settings.Settings;
import io.cistern.internal.settings.SettingsAudit;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Stream;

/** What a pool's report shows of the settings of the manager that opened it. */
record PoolOrigin(String name, Settings given, SettingsAudit audit) implements Inventory.Origin {
  @Override
  public List<EffectiveSetting> settings(Map<String, String> inForce) {
    List<EffectiveSetting> all = new ArrayList<>();
    for (Option<?> option : Option.OF_POOL) {
      Optional<Setting> setting = given.ofPool(option);
      String value = inForce.getOrDefault(option.name(), setting.map(Setting::value).orElse(""));
      if (!value.isEmpty()) {
        all.add(
            new EffectiveSetting(
                "cistern.pool." + option.name(),
                value,
                setting.map(Setting::origin).orElse(EffectiveSetting.DEFAULT)));
      }
    }
    Stream.concat(Option.OF_REDIS.stream(), Option.OF_SPRING.stream())
        .flatMap(
            option ->
                given.ofPool(option).stream()
                    .map(setting -> listed(setting, option == Option.REDIS_URI)))
        .forEach(all::add);
    return all;
  }

  @Override
  public List<EffectiveSetting> unmatched() {
    return audit.unmatched().stream().map(setting -> listed(setting, false)).toList();
  }

  private static EffectiveSetting listed(Setting setting, boolean secret) {
    return new EffectiveSetting(
        setting.key(), secret ? "(not shown)" : setting.value(), setting.origin());
  }
}
