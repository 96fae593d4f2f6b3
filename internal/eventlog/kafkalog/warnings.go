package kafkalog

import (
	"context"
	"fmt"
	"strconv"
	"strings"

	"github.com/segmentio/kafka-go"

	"github.com/heatcheck/heatcheck/internal/eventlog"
)

// What a dead letter needs beyond its original.
const deadLetterMargin = 64 << 10

// Warnings returns a sentence for each topic setting that could lose, refuse or misdate
// records. Settings that cannot be read are a warning too.
func (l *Log) Warnings(ctx context.Context) []string {
	var warnings []string
	needed := messageBytes
	for _, topic := range []eventlog.Topic{eventlog.Results, eventlog.Changes, eventlog.DeadLetters} {
		name := l.name(topic)
		settings, err := l.settings(ctx, name)
		if err != nil {
			warnings = append(warnings, fmt.Sprintf("cannot check that %s keeps its records: %v", name, err))
			continue
		}
		warn := func(setting, harm string, remedy any) {
			warnings = append(warnings, fmt.Sprintf("%s has %s=%s, so %s: set it to %v", name, setting, settings[setting], harm, remedy))
		}
		if strings.Contains(settings["cleanup.policy"], "compact") {
			warn("cleanup.policy", "Kafka will cut the audit trail to each model's last record", "delete")
		}
		for _, setting := range []string{"retention.ms", "retention.bytes"} {
			if limit, err := strconv.ParseInt(settings[setting], 10, 64); err == nil && limit >= 0 && limit < 1<<62 {
				warn(setting, "Kafka will delete the start of the audit trail", -1)
			}
		}
		if settings["unclean.leader.election.enable"] == "true" {
			warn("unclean.leader.election.enable", "a broker's failure can lose acknowledged records", false)
		}
		if topic == eventlog.Changes && settings["message.timestamp.type"] == "CreateTime" {
			warn("message.timestamp.type", "publishers' clocks date the audit trail", "LogAppendTime")
		}
		limit, err := strconv.Atoi(settings["max.message.bytes"])
		if err == nil && limit < needed {
			warn("max.message.bytes", "large records will be refused", fmt.Sprint(needed, " or more"))
		}
		if topic == eventlog.Changes {
			needed = max(deadLetterBytes, limit+deadLetterMargin)
		}
	}
	return warnings
}

func (l *Log) settings(ctx context.Context, name string) (map[string]string, error) {
	settings := map[string]string{}
	return settings, l.retry(ctx, func(ctx context.Context) error {
		response, err := l.client.DescribeConfigs(ctx, &kafka.DescribeConfigsRequest{
			Resources: []kafka.DescribeConfigRequestResource{{ResourceType: kafka.ResourceTypeTopic, ResourceName: name}},
		})
		if err != nil {
			return err
		}
		for _, resource := range response.Resources {
			if resource.Error != nil {
				return resource.Error
			}
			for _, entry := range resource.ConfigEntries {
				settings[entry.ConfigName] = entry.ConfigValue
			}
		}
		return nil
	})
}
