// Package figure draws an evaluation's results as PNG files.
package figure

import (
	"bytes"
	"cmp"
	"encoding/binary"
	"image"
	"image/color"
	"image/png"
	"maps"
	"os"
	"path/filepath"
	"slices"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
	"gonum.org/v1/plot/vg/vgimg"
)

const (
	dotsPerInch  = 110
	margin       = vg.Length(10)
	legendHeight = vg.Length(22)
)

// Figure is a grid of panels above one legend.
type Figure struct {
	panels []*plot.Plot
	// columns of panels, each of this width and height.
	columns       int
	width, height vg.Length
	legend        []key
}

// key explains one series.
type key struct {
	name  string
	marks []plot.Thumbnailer
}

// SaveAll writes each figure to dir, as its name with .png.
func SaveAll(dir string, figures map[string]Figure) error {
	if err := os.MkdirAll(dir, 0o755); err != nil {
		return err
	}
	for name, f := range figures {
		var file bytes.Buffer
		encoder := png.Encoder{CompressionLevel: png.BestCompression}
		if err := encoder.Encode(&file, withPalette(f.render())); err != nil {
			return err
		}
		if err := os.WriteFile(filepath.Join(dir, name+".png"), file.Bytes(), 0o644); err != nil {
			return err
		}
	}
	return nil
}

func (f Figure) render() *image.RGBA {
	tiles := draw.Tiles{
		Cols: f.columns, Rows: (len(f.panels) + f.columns - 1) / f.columns,
		PadX: 2 * margin, PadY: margin, PadTop: margin, PadBottom: margin, PadLeft: margin, PadRight: margin,
	}
	height := f.height * vg.Length(tiles.Rows)
	if f.legend != nil {
		height, tiles.PadBottom = height+legendHeight, margin+legendHeight
	}
	picture := vgimg.NewWith(vgimg.UseWH(f.width*vg.Length(tiles.Cols), height), vgimg.UseDPI(dotsPerInch))
	canvas := draw.New(picture)
	for i, panel := range f.panels {
		panel.Draw(tiles.At(canvas, i%f.columns, i/f.columns))
	}
	f.drawLegend(canvas)
	return picture.Image().(*image.RGBA)
}

// drawLegend centres the keys in one line at the bottom, where they hide no data.
func (f Figure) drawLegend(canvas draw.Canvas) {
	const markWidth, gap = 22, 4
	style := label(10)
	style.XAlign = text.XLeft
	widthOf := func(k key) vg.Length { return markWidth + 3*gap + style.Width(k.name) }
	x := canvas.Center().X
	for _, k := range f.legend {
		x -= widthOf(k) / 2
	}
	for _, k := range f.legend {
		box := canvas
		box.Min, box.Max = vg.Point{X: x, Y: gap}, vg.Point{X: x + markWidth, Y: legendHeight}
		for _, mark := range k.marks {
			mark.Thumbnail(&box)
		}
		canvas.FillText(style, vg.Point{X: box.Max.X + gap, Y: box.Center().Y}, k.name)
		x += widthOf(k)
	}
}

func sans(size vg.Length) font.Font {
	return font.Font{Typeface: "Liberation", Variant: "Sans", Size: size}
}

// label is centred text.
func label(size vg.Length) text.Style {
	return text.Style{
		Color: color.Black, Font: sans(size), Handler: plot.DefaultTextHandler,
		XAlign: text.XCenter, YAlign: text.YCenter,
	}
}

func newPanel(title, x, y string) *plot.Plot {
	p := plot.New()
	p.Title.Text, p.X.Label.Text, p.Y.Label.Text = title, x, y
	p.Title.TextStyle.Font, p.Title.Padding = sans(11), 4
	for _, axis := range []*plot.Axis{&p.X, &p.Y} {
		axis.Label.TextStyle.Font, axis.Tick.Label.Font = sans(10), sans(9)
	}
	return p
}

// withPalette keeps a picture's 256 commonest colours, which makes its file a third the size.
func withPalette(picture *image.RGBA) image.Image {
	pixels := make([]uint32, len(picture.Pix)/4)
	counts := map[uint32]int{}
	for i := range pixels {
		pixels[i] = binary.BigEndian.Uint32(picture.Pix[4*i:]) >> 8
		counts[pixels[i]]++
	}
	commonest := slices.SortedFunc(maps.Keys(counts), func(a, b uint32) int {
		return cmp.Or(counts[b]-counts[a], cmp.Compare(a, b))
	})
	var palette color.Palette
	for _, value := range commonest[:min(len(commonest), 256)] {
		palette = append(palette, rgb(value))
	}
	// image/draw would search the palette for every pixel, not once for each colour.
	nearest := map[uint32]uint8{}
	for _, value := range commonest {
		nearest[value] = uint8(palette.Index(rgb(value)))
	}
	reduced := image.NewPaletted(picture.Bounds(), palette)
	for i, value := range pixels {
		reduced.Pix[i] = nearest[value]
	}
	return reduced
}

func rgb(hex uint32) color.RGBA {
	return color.RGBA{R: uint8(hex >> 16), G: uint8(hex >> 8), B: uint8(hex), A: 0xff}
}
