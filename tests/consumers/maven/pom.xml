<?xml version="1.0" encoding="UTF-8"?>
<!-- A user's project. -->
<project xmlns="http://maven.apache.org/POM/4.0.0">
  <modelVersion>4.0.0</modelVersion>
  <groupId>example</groupId>
  <artifactId>consumer</artifactId>
  <version>1</version>

  <properties>
    <maven.compiler.release>17</maven.compiler.release>
    <project.build.sourceEncoding>UTF-8</project.build.sourceEncoding>
  </properties>

  <dependencies>
    <dependency>
      <groupId>spanex</groupId>
      <artifactId>spanex</artifactId>
      <version>0.1.0</version>
    </dependency>
  </dependencies>

  <build>
    <plugins>
      <plugin>
        <artifactId>maven-compiler-plugin</artifactId>
        <version>3.14.1</version>
        <configuration>
          <compilerArgs>
            <arg>-Xlint:all</arg>
            <arg>-Werror</arg>
          </compilerArgs>
        </configuration>
      </plugin>
      <plugin>
        <artifactId>maven-resources-plugin</artifactId>
        <version>3.3.1</version>
      </plugin>
      <plugin>
        <artifactId>maven-dependency-plugin</artifactId>
        <version>3.8.1</version>
        <!-- What an editor would fetch. -->
        <executions>
          <execution>
            <id>sources</id>
            <configuration>
              <includeGroupIds>spanex</includeGroupIds>
              <classifier>sources</classifier>
              <outputDirectory>target/sources</outputDirectory>
            </configuration>
          </execution>
          <execution>
            <id>javadoc</id>
            <configuration>
              <includeGroupIds>spanex</includeGroupIds>
              <classifier>javadoc</classifier>
              <outputDirectory>target/javadoc</outputDirectory>
            </configuration>
          </execution>
        </executions>
      </plugin>
    </plugins>
  </build>
</project>
