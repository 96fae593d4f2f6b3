package services

import (
	"bufio"
	"fmt"
	"net"
	"net/url"
	"os"
	"os/exec"
	"strings"
	"testing"

	"github.com/heatcheck/heatcheck/internal/testenv"
)

func TestEachDatabaseIsFresh(t *testing.T) {
	t.Parallel()
	for range 2 {
		must(t, execute(Postgres(t), "CREATE TABLE once (n int)"))
	}
}

func TestPrivatePostgresKeepsItsDataOverARestart(t *testing.T) {
	t.Parallel()
	database := PrivatePostgres(t)
	must(t, execute(database.URL, "CREATE TABLE kept (n int)"))
	database.Kill()
	if execute(database.URL, "SELECT 1") == nil {
		t.Fatal("the killed server answers")
	}
	database.Restart(t)
	must(t, execute(database.URL, "SELECT n FROM kept"))
}

func TestServersEndWithAKilledTest(t *testing.T) {
	if os.Getenv("SERVICES_TEST_VICTIM") != "" {
		fmt.Println(PrivatePostgres(t).URL)
		_, _ = os.Stdin.Read(make([]byte, 1))
		return
	}
	t.Parallel()
	PrivatePostgres(t).Kill() // skips where the victim would

	// Not t.TempDir, which the postgres user cannot enter.
	temp, err := os.MkdirTemp("", "victim")
	must(t, err)
	defer os.RemoveAll(temp)
	must(t, os.Chmod(temp, 0o755))
	victim := exec.Command(os.Args[0], "-test.run=^"+t.Name()+"$")
	victim.Env = append(os.Environ(), "SERVICES_TEST_VICTIM=1", "TMPDIR="+temp)
	_, err = victim.StdinPipe()
	must(t, err)
	stdout, err := victim.StdoutPipe()
	must(t, err)
	must(t, victim.Start())
	line, err := bufio.NewReader(stdout).ReadString('\n')
	must(t, err)
	address, err := url.Parse(strings.TrimSpace(line))
	must(t, err)
	must(t, execute(address.String(), "SELECT 1"))

	must(t, victim.Process.Kill())
	_ = victim.Wait()
	testenv.Eventually(t, "the server to end and its folder to go", func() bool {
		conn, err := net.Dial("tcp", address.Host)
		if err == nil {
			conn.Close()
		}
		left, _ := os.ReadDir(temp)
		return err != nil && len(left) == 0
	})
}
