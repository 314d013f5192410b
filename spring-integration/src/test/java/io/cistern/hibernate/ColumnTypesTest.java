package io.cistern.hibernate;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatExceptionOfType;

import io.cistern.internal.codec.Codec;
import io.cistern.internal.codec.CodecException;
import io.cistern.internal.codec.Output;
import io.cistern.internal.codec.standard.StandardCodec;
import java.util.List;
import java.util.stream.Stream;
import org.hibernate.type.BasicType;
import org.hibernate.type.descriptor.java.StringJavaType;
import org.hibernate.type.descriptor.jdbc.VarcharJdbcType;
import org.hibernate.type.internal.BasicTypeImpl;
import org.junit.jupiter.api.Test;

/** The serializer on the column types that the results of a native query hold. */
class ColumnTypesTest {
  private final Codec codec = new StandardCodec(getClass().getClassLoader());

  @Test
  void aBoundedNumberAreSharedAndTheRestCopied() {
    Object[] types = Stream.generate(ColumnTypesTest::newType).limit(4100).toArray();

    Output bytes = encode(codec, types);
    List<Object> read = List.of((Object[]) codec.decode(bytes.array(), 0, bytes.size()));

    assertThat(read.get(4095)).isSameAs(types[4095]);
    assertThat(read.get(4096)).isNotSameAs(types[4096]);
    assertThat(((BasicType<?>) read.get(4099)).getJavaType()).isEqualTo(String.class);
  }

  @Test
  void anotherManagerNeverTakesOneForATypeOfItsOwn() {
    Codec other = new StandardCodec(getClass().getClassLoader());
    encode(other, newType());
    Output bytes = encode(codec, newType());

    assertThatExceptionOfType(CodecException.class)
        .isThrownBy(() -> other.decode(bytes.array(), 0, bytes.size()))
        .withMessageContaining("another cache manager");
  }

  private static BasicType<String> newType() {
    return new BasicTypeImpl<>(StringJavaType.INSTANCE, VarcharJdbcType.INSTANCE);
  }

  private static Output encode(Codec codec, Object value) {
    var bytes = new Output(64);
    codec.encode(value, bytes);
    return bytes;
  }
}
