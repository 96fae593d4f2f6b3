package deploy

import (
	"fmt"
	"maps"
	"net/url"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/compose-spec/compose-go/v2/loader"
	"github.com/compose-spec/compose-go/v2/types"

	"github.com/heatcheck/heatcheck/internal/testenv"
	"github.com/heatcheck/heatcheck/internal/testenv/cli"
	"github.com/heatcheck/heatcheck/internal/testenv/local"
	"github.com/heatcheck/heatcheck/internal/testenv/services"
)

func dotEnv() types.Mapping {
	return types.Mapping{"HEATCHECK_TOKEN": token, "POSTGRES_PASSWORD": "p@ss/word"}
}

// compose reads the file with Docker Compose's own loader, which holds it to the schema.
func compose(t *testing.T, env types.Mapping) (*types.Project, error) {
	dir := filepath.Join(testenv.Root(t), "deploy")
	files := types.ToConfigFiles([]string{filepath.Join(dir, "compose.yaml")})
	return loader.LoadWithContext(t.Context(), types.ConfigDetails{WorkingDir: dir, ConfigFiles: files, Environment: env})
}

func TestComposeIsClosed(t *testing.T) {
	for name := range dotEnv() {
		env := dotEnv()
		env[name] = ""
		if _, err := compose(t, env); err == nil || !strings.Contains(err.Error(), name) {
			t.Errorf("without %s: %v", name, err)
		}
	}
	project, err := compose(t, dotEnv())
	must(t, err)
	for name, service := range project.Services {
		for _, port := range service.Ports {
			if port.HostIP != "127.0.0.1" {
				t.Errorf("%s publishes %s beyond loopback", name, port.Published)
			}
		}
	}
	if grace := time.Duration(*project.Services["heatcheck"].StopGracePeriod); grace.Seconds() <= float64(longestDrain(t)) {
		t.Errorf("%v is no time to drain", grace)
	}
	if have, want := project.Services["kafka"].Image, "apache/kafka:"+local.KafkaVersion(); have != want {
		t.Errorf("the image is %s, and the tests run %s", have, want)
	}
}

// composeKafka starts a broker with the service's settings, as the image would
// read them. It returns the addresses that stand for the service's.
func composeKafka(t *testing.T, service types.ServiceConfig) *strings.Replacer {
	pairs := []string{service.Volumes[0].Target, t.TempDir()}
	for _, port := range matches(`:(\d+)`, *service.Environment["KAFKA_LISTENERS"]) {
		free := fmt.Sprint("127.0.0.1:", testenv.FreePort(t))
		pairs = append(pairs, service.Name+":"+port, free, "127.0.0.1:"+port, free, "//:"+port, "//"+free)
	}
	here := strings.NewReplacer(pairs...)
	var options local.KafkaOptions
	for name, value := range service.Environment {
		property := strings.ToLower(strings.ReplaceAll(strings.TrimPrefix(name, "KAFKA_"), "_", "."))
		options.Properties = append(options.Properties, property+"="+here.Replace(*value))
	}
	for _, setting := range options.Properties {
		if name, value, _ := strings.Cut(setting, "="); name == "listeners" && strings.Count(value, "://") != strings.Count(value, "://127.0.0.1:") ||
			name == "log.dirs" && value != pairs[1] {
			t.Fatalf("%s is off loopback or off the volume", setting)
		}
	}
	services.PrivateKafka(t, options)
	return here
}

func TestComposeRuns(t *testing.T) {
	t.Parallel()
	needUnix(t)
	project, err := compose(t, dotEnv())
	must(t, err)
	service, kafka, postgres := project.Services["heatcheck"], project.Services["kafka"], project.Services["postgres"].Environment.ToMapping()
	c := image(t)
	c.port = int(service.Ports[0].Target)
	maps.Copy(c.env, service.Environment.ToMapping())
	for _, v := range service.Volumes {
		if c.mounts[v.Target] = !v.ReadOnly; v.Type == types.VolumeTypeBind {
			c.files[v.Target+"/heatcheck.yaml"] = read(t, filepath.Join(v.Source, "heatcheck.yaml"))
		}
	}
	if service.Command != nil || service.Entrypoint != nil || !c.mounts["/tmp"] {
		t.Fatal("the service must run the image's command, with a /tmp that can be written")
	}

	database, err := url.Parse(c.env["HEATCHECK_DATABASE"])
	must(t, err)
	if database.Host != "postgres:5432" || database.User.Username() != postgres["POSTGRES_USER"] ||
		database.Path != "/"+postgres["POSTGRES_DB"] || c.env["PGPASSWORD"] != postgres["POSTGRES_PASSWORD"] {
		t.Errorf("%s is not the database of %v", database, postgres)
	}
	c.env["HEATCHECK_DATABASE"] = services.Postgres(t)
	here := composeKafka(t, kafka)
	onLoopback := func(address string) string {
		if here.Replace(address) == address {
			t.Fatalf("Kafka does not listen on %s", address)
		}
		return here.Replace(address)
	}
	c.env["HEATCHECK_BROKERS"] = onLoopback(c.env["HEATCHECK_BROKERS"])

	i := c.start(t)
	check := service.HealthCheck.Test
	path, ours := strings.CutPrefix(check[len(check)-1], fmt.Sprint("http://127.0.0.1:", c.port))
	if !ours || i.get(path) != "ok\n" {
		t.Errorf("the health check %q fails", check)
	}
	i.takesCommit(token)
	published := onLoopback(kafka.Ports[0].HostIP + ":" + kafka.Ports[0].Published)
	cli.New(t).Expect(0, "commit", "--brokers", published, "--model", "tower/plant", filepath.Join(testenv.Root(t), "examples", "plant-room-3.ifc"))
	c.exec(t, 0, "replay")
	i.stop()
}
