<?xml version="1.0" encoding="UTF-8"?>
<project xmlns="http://maven.apache.org/POM/4.0.0"
         xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance"
         xsi:schemaLocation="http://maven.apache.org/POM/4.0.0 http://maven.apache.org/xsd/maven-4.0.0.xsd">
  <modelVersion>4.0.0</modelVersion>

  <parent>
    <groupId>eve</groupId>
    <artifactId>eve</artifactId>
    <version>0.1.0</version>
    <relativePath>../../pom.xml</relativePath>
  </parent>
  <artifactId>eve-network</artifactId>
  <description>A network as folders and processes</description>

  <dependencies>
    <dependency>
      <groupId>eve</groupId>
      <artifactId>eve-formats</artifactId>
    </dependency>
    <dependency>
      <groupId>eve</groupId>
      <artifactId>eve-replica</artifactId>
    </dependency>
  </dependencies>
</project>
