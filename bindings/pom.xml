<?xml version="1.0" encoding="UTF-8"?>
<project xmlns="http://maven.apache.org/POM/4.0.0" xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance"
         xsi:schemaLocation="http://maven.apache.org/POM/4.0.0 http://maven.apache.org/xsd/maven-4.0.0.xsd">
  <modelVersion>4.0.0</modelVersion>

  <parent>
    <groupId>org.libcrypto4j</groupId>
    <artifactId>libcrypto4j-parent</artifactId>
    <version>0.2.0</version>
  </parent>

  <artifactId>libcrypto4j-bindings</artifactId>
  <name>libcrypto4j bindings</name>
  <description>jextract bindings to OpenSSL's libcrypto and libssl, with their loader and C macros.</description>

  <properties>
    <javadoc.subject>--module=org.libcrypto4j.bindings</javadoc.subject>
    <javadoc.sources>src/main/java${path.separator}src/generated/java</javadoc.sources>
    <!-- Generated code gets no lint. -->
    <javadoc.lint>none</javadoc.lint>
  </properties>

  <build>
    <plugins>
      <plugin>
        <groupId>org.codehaus.mojo</groupId>
        <artifactId>build-helper-maven-plugin</artifactId>
        <executions>
          <execution>
            <goals>
              <goal>add-source</goal>
            </goals>
            <configuration>
              <sources>
                <source>src/generated/java</source>
              </sources>
            </configuration>
          </execution>
        </executions>
      </plugin>
    </plugins>
  </build>
</project>
