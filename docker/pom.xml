<?xml version="1.0" encoding="UTF-8"?>
<project xmlns="http://maven.apache.org/POM/4.0.0" xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance"
         xsi:schemaLocation="http://maven.apache.org/POM/4.0.0 http://maven.apache.org/xsd/maven-4.0.0.xsd">
  <modelVersion>4.0.0</modelVersion>

  <parent>
    <groupId>org.libcrypto4j</groupId>
    <artifactId>libcrypto4j-parent</artifactId>
    <version>0.2.0</version>
  </parent>

  <artifactId>libcrypto4j-testcontainers</artifactId>
  <name>libcrypto4j Testcontainers</name>
  <description>Runs a test's Java code and openssl commands against the OpenSSL of a chosen distribution.</description>

  <properties>
    <javadoc.subject>org.libcrypto4j.testcontainers</javadoc.subject>
    <javadoc.pathOption>--class-path</javadoc.pathOption>
  </properties>

  <dependencies>
    <dependency>
      <groupId>org.testcontainers</groupId>
      <artifactId>testcontainers</artifactId>
      <version>2.0.5</version>
    </dependency>
    <dependency>
      <groupId>org.libcrypto4j</groupId>
      <artifactId>libcrypto4j</artifactId>
      <version>${project.version}</version>
      <scope>test</scope>
    </dependency>
    <dependency>
      <groupId>org.junit.platform</groupId>
      <artifactId>junit-platform-launcher</artifactId>
      <scope>test</scope>
    </dependency>
    <dependency>
      <groupId>org.slf4j</groupId>
      <artifactId>slf4j-nop</artifactId>
      <version>1.7.36</version>
      <scope>test</scope>
    </dependency>
  </dependencies>

  <build>
    <resources>
      <resource>
        <directory>${project.basedir}</directory>
        <includes>
          <include>Dockerfile</include>
        </includes>
        <targetPath>org/libcrypto4j/testcontainers</targetPath>
      </resource>
    </resources>
    <plugins>
      <plugin>
        <artifactId>maven-jar-plugin</artifactId>
        <configuration>
          <archive>
            <manifestEntries>
              <Automatic-Module-Name>org.libcrypto4j.testcontainers</Automatic-Module-Name>
            </manifestEntries>
          </archive>
        </configuration>
      </plugin>
    </plugins>
  </build>
</project>
