package local

import (
	"context"
	"crypto/sha256"
	_ "embed"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"sync"
)

//go:embed pom.xml
var pom string

// KafkaVersion is the version in pom.xml.
func KafkaVersion() string {
	_, rest, _ := strings.Cut(pom, "<kafka.version>")
	version, _, _ := strings.Cut(rest, "<")
	return version
}

// javaCommand returns the command line that runs a class of Kafka's, fetching
// the jars the first time. The flags trade peak speed for a quick start.
var javaCommand = sync.OnceValues(func() ([]string, error) {
	banner, err := exec.Command("java", "-version").CombinedOutput()
	major := 0
	if match := regexp.MustCompile(`version "(\d+)`).FindSubmatch(banner); match != nil {
		major, _ = strconv.Atoi(string(match[1]))
	}
	if err != nil || major < 17 {
		return nil, fmt.Errorf("java 17 or later: %w", ErrAbsent)
	}
	jars, err := fetchJars()
	if err != nil {
		return nil, err
	}
	command := []string{"java", "-Xmx768m", "-XX:TieredStopAtLevel=1", "-XX:+UseSerialGC", "-XX:-UsePerfData"}
	command = append(command, strings.Fields(os.Getenv("KAFKA_OPTS"))...)
	return slices.Clip(append(command, "-cp", filepath.Join(jars, "*"))), nil
})

func fetchJars() (string, error) {
	cache, unlock, err := LockCache(fmt.Sprintf("kafka-%.4x", sha256.Sum256([]byte(pom))))
	if err != nil {
		return "", err
	}
	defer unlock()
	jars := filepath.Join(cache, "libs")
	if _, err := os.Stat(jars); err == nil {
		return jars, nil
	}
	if _, err := exec.LookPath("mvn"); err != nil {
		return "", fmt.Errorf("mvn: %w", ErrAbsent)
	}
	partial := jars + ".partial"
	if err := errors.Join(os.RemoveAll(partial), os.WriteFile(filepath.Join(cache, "pom.xml"), []byte(pom), 0o644)); err != nil {
		return "", err
	}
	maven := exec.Command("mvn", "-B", "-q", "dependency:copy-dependencies", "-DoutputDirectory="+partial)
	maven.Dir = cache
	if err := run(maven); err != nil {
		return "", fmt.Errorf("fetch Kafka with Maven: %w", err)
	}
	return jars, os.Rename(partial, jars)
}

// Java returns a command that runs a class of Kafka's, logging only warnings.
func Java(ctx context.Context, class string, args ...string) (*exec.Cmd, error) {
	java, err := javaCommand()
	if err != nil {
		return nil, err
	}
	quiet := []string{"-Dorg.slf4j.simpleLogger.defaultLogLevel=warn", class}
	return exec.CommandContext(ctx, java[0], slices.Concat(java[1:], quiet, args)...), nil
}
