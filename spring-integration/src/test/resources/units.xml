<persistence xmlns="https://jakarta.ee/xml/ns/persistence" version="3.0">
  <persistence-unit name="foreign">
    <class>io.cistern.spring.RegionsTest$Island</class>
    <exclude-unlisted-classes>true</exclude-unlisted-classes>
    <properties>
      <property name="hibernate.cache.region.factory_class" value="jcache"/>
      <property name="hibernate.javax.cache.provider" value="com.example.OtherProvider"/>
    </properties>
  </persistence-unit>
</persistence>
