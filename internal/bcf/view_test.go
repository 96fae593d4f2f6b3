package bcf

import (
	"bytes"
	"fmt"
	"image"
	"image/color"
	"image/png"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/heatcheck/heatcheck/model"
)

func at(n int, p *model.Point) *model.Violation {
	return &model.Violation{
		Finding:  model.Finding{Rule: "port-flow", Severity: model.SeverityError, Path: "HeatingIn"},
		GlobalID: fmt.Sprintf("0%021d", n), Class: "IfcCoil", Name: fmt.Sprint("Kühler 冷 ", n), Storey: "Level 1", Position: p,
	}
}

func TestTopicGUIDNeverChanges(t *testing.T) {
	// From Python's uuid.uuid5(uuid.NAMESPACE_URL, "urn:heatcheck:bcf:topic/abc").
	if got := TopicGUID("abc"); got != "489f3935-bb78-5721-8ef4-46a2e16c45b8" {
		t.Errorf("got %s", got)
	}
}

func TestSelection(t *testing.T) {
	coil, typ, broken := at(1, nil), at(2, nil), at(3, nil)
	typ.Reaches = []string{coil.GlobalID, at(4, nil).GlobalID}
	broken.GlobalID = "0123456789 <1234567890"
	view := ViewOf([]*model.Violation{coil, typ, broken, {}})
	if !slices.Equal(view.Selection, typ.Reaches) {
		t.Errorf("selected %q", view.Selection)
	}
	if view.GUID("t") == ViewOf([]*model.Violation{coil}).GUID("t") {
		t.Error("two views share a GUID")
	}
	var many []*model.Violation
	for n := range 2 * MaxSelection {
		many = append(many, at(n, nil))
	}
	if n := len(ViewOf(many).Selection); n != MaxSelection {
		t.Errorf("selected %d", n)
	}
}

func dot(a, b Vector) float64 { return a.X*b.X + a.Y*b.Y + a.Z*b.Z }

func TestCameraSeesEveryElement(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for range 200 {
		origin, spread := random.Float64()*6e6, math.Pow(10, random.Float64()*4-1)
		var violations []*model.Violation
		for n := range 1 + random.IntN(6) {
			violations = append(violations, at(n, &model.Point{origin + random.Float64()*spread, random.Float64()*spread - origin, random.Float64() * spread}))
		}
		c := ViewOf(append(violations, at(9, &model.Point{math.NaN(), 0, math.Inf(1)}))).Camera
		if math.Abs(dot(c.Direction, c.Up))+math.Abs(dot(c.Up, c.Up)-1)+math.Abs(dot(c.Direction, c.Direction)-1) > 1e-9 {
			t.Fatalf("the axes are not orthonormal: %+v", c)
		}
		for _, v := range violations {
			ray := Vector{v.Position[0] - c.Position.X, v.Position[1] - c.Position.Y, v.Position[2] - c.Position.Z}
			distance := math.Sqrt(dot(ray, ray))
			if inView := dot(ray, c.Direction)/distance > math.Cos(c.FieldOfView/2*math.Pi/180); !inView || distance > 3*spread+5 {
				t.Fatalf("%+v does not show %v", c, *v.Position)
			}
		}
	}
}

func TestSnapshot(t *testing.T) {
	draw := func(violations ...*model.Violation) image.Image {
		data, err := Snapshot(violations)
		if err != nil {
			t.Fatal(err)
		}
		picture, err := png.Decode(bytes.NewReader(data))
		if err != nil {
			t.Fatal(err)
		}
		return picture
	}
	mark := newCanvas().Palette[red]
	marks := func(picture image.Image, area image.Rectangle) bool {
		for y := area.Min.Y; y < area.Max.Y; y++ {
			for x := area.Min.X; x < area.Max.X; x++ {
				if color.RGBAModel.Convert(picture.At(x, y)) == mark {
					return true
				}
			}
		}
		return false
	}
	southWest, northEast, northWest := image.Rect(170, 390, 190, 400), image.Rect(450, 112, 470, 122), image.Rect(170, 112, 190, 122)
	plan := draw(at(1, &model.Point{0, 0, 0}), at(2, &model.Point{30, 30, 0}), at(3, nil))
	if !marks(plan, southWest) || !marks(plan, northEast) || marks(plan, northWest) {
		t.Error("the marks are not where the elements are")
	}
	if card := draw(at(1, nil), at(2, &model.Point{1e300, 0, 0})); !marks(card, image.Rect(16, 86, 26, 96)) {
		t.Error("the card lists nothing")
	}
	draw()
}
