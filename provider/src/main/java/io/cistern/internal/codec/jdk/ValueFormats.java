package io.cistern.internal.codec.jdk;

import static io.cistern.internal.codec.graph.FunctionFormat.container;
import static io.cistern.internal.codec.graph.FunctionFormat.leaf;
import static io.cistern.internal.codec.graph.FunctionFormat.singleton;

import io.cistern.internal.codec.Input;
import io.cistern.internal.codec.Output;
import io.cistern.internal.codec.Scalars;
import io.cistern.internal.codec.graph.ClassPlan;
import io.cistern.internal.codec.graph.Encoder;
import io.cistern.internal.codec.graph.Format;
import io.cistern.internal.codec.graph.FunctionFormat;
import java.io.IOException;
import java.lang.reflect.Proxy;
import java.math.BigDecimal;
import java.math.BigInteger;
import java.net.URI;
import java.util.Collections;
import java.util.Currency;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.OptionalDouble;
import java.util.OptionalInt;
import java.util.OptionalLong;
import java.util.UUID;
import java.util.function.Function;

/** Big numbers, identifiers, optionals, enums and classes. */
public final class ValueFormats {
  private ValueFormats() {}

  public static List<Format<?>> all() {
    return List.of(
        leaf(
            BigInteger.class,
            (number, out) -> Scalars.writeBytes(number.toByteArray(), out),
            ValueFormats::readBigInteger),
        leaf(BigDecimal.class, ValueFormats::writeDecimal, ValueFormats::readDecimal),
        leaf(UUID.class, ValueFormats::writeUuid, ValueFormats::readUuid).canonical(),
        text(URI.class, URI::create),
        text(Currency.class, Currency::getInstance),
        container(
            Locale.class,
            ValueFormats::writeLocale,
            decoder -> Locale.forLanguageTag(Scalars.readString(decoder.in()))),
        FunctionFormat.<Optional<?>>container(
            Optional.class,
            (optional, encoder) -> encoder.writeObject(optional.orElse(null)),
            decoder -> Optional.ofNullable(decoder.readObject())),
        leaf(
            OptionalInt.class,
            (optional, out) -> writeOptional(optional.isPresent(), optional.orElse(0), out),
            in -> isPresent(in) ? OptionalInt.of(in.readSignedInt()) : OptionalInt.empty()),
        leaf(
            OptionalLong.class,
            (optional, out) -> writeOptional(optional.isPresent(), optional.orElse(0), out),
            in -> isPresent(in) ? OptionalLong.of(in.readSigned()) : OptionalLong.empty()),
        leaf(OptionalDouble.class, ValueFormats::writeDouble, ValueFormats::readDouble),
        container(
                Class.class,
                ValueFormats::writeClass,
                decoder -> decoder.classes().read(decoder.in()).type())
            .constant(),
        singleton(String.CASE_INSENSITIVE_ORDER),
        singleton(Collections.reverseOrder()));
  }

  /** Returns the format of an enum, or of one of its constants that has a body. */
  public static Format<?> ofEnum(Class<?> type) {
    Class<?> declaring = type.isEnum() ? type : type.getSuperclass();
    Enum<?>[] constants = (Enum<?>[]) declaring.getEnumConstants();
    return FunctionFormat.<Enum<?>>container(
            declaring, ValueFormats::writeOrdinal, decoder -> constants[decoder.in().readVarInt()])
        .constant()
        .canonical();
  }

  @SuppressWarnings("EnumOrdinal") // A class reference stands for one version of the class.
  private static void writeOrdinal(Enum<?> constant, Encoder encoder) {
    encoder.out().writeVarLong(constant.ordinal());
  }

  /** Returns the format of a class that {@code parser} rebuilds from its {@code toString}. */
  static <T> Format<T> text(Class<? extends T> type, Function<String, T> parser) {
    return leaf(
        type,
        (value, out) -> Scalars.writeString(value.toString(), out),
        in -> parser.apply(Scalars.readString(in)));
  }

  private static BigInteger readBigInteger(Input in) {
    int length = in.readCount();
    return new BigInteger(in.array(), in.advance(length), length);
  }

  /** The scale's lowest bit tells whether the digits are too many for a long. */
  private static void writeDecimal(BigDecimal number, Output out) {
    BigInteger digits = number.unscaledValue();
    boolean large = digits.bitLength() >= Long.SIZE;
    out.writeSigned(2L * number.scale() + (large ? 1 : 0));
    if (large) {
      Scalars.writeBytes(digits.toByteArray(), out);
    } else {
      out.writeSigned(digits.longValue());
    }
  }

  private static BigDecimal readDecimal(Input in) {
    long head = in.readSigned();
    int scale = (int) (head >> 1);
    return (head & 1) == 0
        ? BigDecimal.valueOf(in.readSigned(), scale)
        : new BigDecimal(readBigInteger(in), scale);
  }

  private static void writeUuid(UUID uuid, Output out) {
    out.writeFixedLong(uuid.getMostSignificantBits());
    out.writeFixedLong(uuid.getLeastSignificantBits());
  }

  private static UUID readUuid(Input in) {
    return new UUID(in.readFixedLong(), in.readFixedLong());
  }

  private static void writeLocale(Locale locale, Encoder encoder) throws IOException {
    String tag = locale.toLanguageTag();
    if (Locale.forLanguageTag(tag).equals(locale)) {
      Scalars.writeString(tag, encoder.out());
    } else {
      encoder.leaveToJava(locale);
    }
  }

  private static void writeOptional(boolean present, long value, Output out) {
    out.write(present ? 1 : 0);
    if (present) {
      out.writeSigned(value);
    }
  }

  private static boolean isPresent(Input in) {
    return in.readUnsignedByte() != 0;
  }

  private static void writeDouble(OptionalDouble optional, Output out) {
    writeOptional(optional.isPresent(), Double.doubleToLongBits(optional.orElse(0)), out);
  }

  private static OptionalDouble readDouble(Input in) {
    return isPresent(in)
        ? OptionalDouble.of(Double.longBitsToDouble(in.readSigned()))
        : OptionalDouble.empty();
  }

  private static void writeClass(Class<?> type, Encoder encoder) throws IOException {
    ClassPlan plan = encoder.classes().planOf(type);
    if (plan.shadowed() || Proxy.isProxyClass(type)) {
      encoder.leaveToJava(type);
    } else {
      encoder.classes().write(plan, encoder.out());
    }
  }
}
