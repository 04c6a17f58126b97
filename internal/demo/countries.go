package demo

import "strings"

// country is where made-up people come from. In each list the commonest come first.
// A name in another script is followed by "=" and the spelling that goes into an email.
type country struct {
	code, locale, zone string
	// weight is its share of all people, and phone a pattern in which each # is a digit.
	weight        int
	phone, postal string
	familyFirst   bool
	women, men    []string
	families      []string
	// cities are written "city/region".
	cities []string
	street string
}

func names(list string) []string { return strings.Split(list, ", ") }

// Where a country has no names, they come from gofakeit's much longer English lists.
var countries = []country{
	{code: "US", locale: "en-US", zone: "America/New_York", weight: 22, phone: "+1 (2##) 555-01##", postal: "0####", street: "## Example Avenue",
		cities: names("New York/NY, Chicago/IL, Austin/TX, Portland/OR, Boston/MA")},
	{code: "GB", locale: "en-GB", zone: "Europe/London", weight: 10, phone: "+44 7700 900###", postal: "EX# #AA", street: "## Sample Row",
		cities: names("London/England, Leeds/England, Glasgow/Scotland, Cardiff/Wales")},
	{code: "IE", locale: "en-IE", zone: "Europe/Dublin", weight: 2, phone: "+353 20 91# ####", postal: "D## X###", street: "## Sample Quay",
		women: names("Aoife, Siobhán, Niamh, Ciara, Róisín"), men: names("Seán, Conor, Oisín, Cian, Pádraig"),
		families: names("Murphy, O'Brien, Kelly, O’Sullivan, Walsh, O'Connor, Ó Súilleabháin"), cities: names("Dublin/Leinster, Cork/Munster, Galway/Connacht")},
	{code: "DE", locale: "de-DE", zone: "Europe/Berlin", weight: 11, phone: "+49 152 2881####", postal: "0####", street: "Musterstraße ##",
		women: names("Anna, Lena, Sophie, Katharina, Jana, Mia, Ursula, Dörte"), men: names("Lukas, Jonas, Felix, Jürgen, Tobias, Jörg, Matthias, Uwe"),
		families: names("Müller, Schmidt, Schneider, Fischer, Weber, Schäfer, Weiß, Köhler, Krüger, Lehmann, Großmann, von Ahlefeld"),
		cities:   names("Berlin/Berlin, München/Bayern, Köln/Nordrhein-Westfalen, Dresden/Sachsen")},
	{code: "FR", locale: "fr-FR", zone: "Europe/Paris", weight: 8, phone: "+33 6 39 98 ## ##", postal: "#####", street: "## rue du Modèle",
		women: names("Camille, Léa, Chloé, Manon, Zoë, Hélène, Anaïs, Marie-Claire"), men: names("Lucas, Hugo, Théo, François, Jérôme, Jean-Luc, Benoît, Noël"),
		families: names("Martin, Bernard, Dubois, Lefèvre, Moreau, Garçon, Rousseau, Chevalier, d’Aubigné, N'Diaye"),
		cities:   names("Paris/Île-de-France, Lyon/Auvergne-Rhône-Alpes, Nantes/Pays de la Loire")},
	{code: "ES", locale: "es-ES", zone: "Europe/Madrid", weight: 7, phone: "+34 600 0## ###", postal: "#####", street: "Calle del Ejemplo ##",
		women: names("María, Lucía, Inés, Carmen, Sofía, Nuria, Begoña"), men: names("José, Javier, Álvaro, Andrés, Iñaki, Raúl, Jesús"),
		families: names("García, Fernández, López, Martínez, Díaz, Pérez, Muñoz, Jiménez, Ibáñez, Echeverría"),
		cities:   names("Madrid/Madrid, Málaga/Andalucía, València/Comunitat Valenciana")},
	{code: "BR", locale: "pt-BR", zone: "America/Sao_Paulo", weight: 8, phone: "+55 11 90000-####", postal: "#####-###", street: "Rua do Exemplo, ###",
		women: names("Ana, Júlia, Beatriz, Letícia, Fernanda, Vitória"), men: names("João, Pedro, Gabriel, Antônio, Thiago, Vinícius"),
		families: names("Silva, Santos, Oliveira, Souza, Araújo, Gonçalves, Conceição, Magalhães"), cities: names("São Paulo/SP, Recife/PE, Belém/PA")},
	{code: "PL", locale: "pl-PL", zone: "Europe/Warsaw", weight: 4, phone: "+48 500 0## ###", postal: "##-###", street: "ul. Przykładowa ##",
		women: names("Zofia, Agnieszka, Małgorzata, Katarzyna, Żaneta"), men: names("Łukasz, Piotr, Michał, Paweł, Grzegorz"),
		families: names("Nowak, Wójcik, Kowalczyk, Woźniak, Mazur, Król, Dąbek"), cities: names("Warszawa/Mazowieckie, Łódź/Łódzkie, Kraków/Małopolskie")},
	{code: "DK", locale: "da-DK", zone: "Europe/Copenhagen", weight: 2, phone: "+45 20 0# ## ##", postal: "####", street: "Eksempelvej ##",
		women: names("Freja, Ida, Signe, Åse"), men: names("Søren, Mads, Jørgen, Bjørn"),
		families: names("Jensen, Nielsen, Sørensen, Møller, Kjær, Østergaard"), cities: names("København/Hovedstaden, Århus/Midtjylland")},
	{code: "TR", locale: "tr-TR", zone: "Europe/Istanbul", weight: 3, phone: "+90 500 000 ## ##", postal: "#####", street: "Örnek Sokak ##",
		women: names("Ayşe, Zeynep, Elif, Gül"), men: names("Mehmet, İbrahim, Çağlar, Barış"),
		families: names("Yılmaz, Kaya, Şahin, Çelik, Öztürk, Doğan"), cities: names("İstanbul/İstanbul, İzmir/İzmir")},
	{code: "UA", locale: "uk-UA", zone: "Europe/Kyiv", weight: 3, phone: "+380 50 000 ####", postal: "#####", street: "вул. Зразкова, ##",
		women: names("Олена=olena, Ірина=iryna, Марія=mariia, Оксана=oksana"), men: names("Андрій=andrii, Олександр=oleksandr, Дмитро=dmytro, Тарас=taras"),
		families: names("Мельник=melnyk, Шевченко=shevchenko, Коваленко=kovalenko, Бондар=bondar, Ткачук=tkachuk"), cities: names("Київ/Київ, Львів/Львівська")},
	{code: "GR", locale: "el-GR", zone: "Europe/Athens", weight: 1, phone: "+30 690 000 ####", postal: "### ##", street: "Οδός Δείγματος ##",
		women: names("Ελένη=eleni, Μαρία=maria"), men: names("Γιώργος=giorgos, Νίκος=nikos"),
		families: names("Γεωργίου=georgiou, Οικονόμου=oikonomou, Νικολάου=nikolaou"), cities: names("Αθήνα/Αττική")},
	{code: "CN", locale: "zh-CN", zone: "Asia/Shanghai", weight: 6, phone: "+86 130 0000 ####", postal: "######", street: "示例路##号", familyFirst: true,
		women: names("芳=fang, 娜=na, 秀英=xiuying, 静=jing, 丽=li"), men: names("伟=wei, 强=qiang, 小明=xiaoming, 磊=lei, 建国=jianguo"),
		families: names("王=wang, 李=li, 张=zhang, 刘=liu, 陈=chen, 欧阳=ouyang"), cities: names("上海/上海, 深圳/广东, 成都/四川")},
	{code: "JP", locale: "ja-JP", zone: "Asia/Tokyo", weight: 3, phone: "+81 90-0000-####", postal: "###-####", street: "見本町#-##", familyFirst: true,
		women: names("さくら=sakura, 陽菜=hina, 美咲=misaki"), men: names("太郎=taro, 翔=sho, 大輔=daisuke"),
		families: names("佐藤=sato, 鈴木=suzuki, 高橋=takahashi, 山田=yamada"), cities: names("東京/東京都, 大阪/大阪府")},
	{code: "KR", locale: "ko-KR", zone: "Asia/Seoul", weight: 2, phone: "+82 10-0000-####", postal: "#####", street: "예시로 ##", familyFirst: true,
		women: names("서연=seoyeon, 지우=jiwoo"), men: names("민준=minjun, 도윤=doyun"), families: names("김=kim, 이=lee, 박=park"), cities: names("서울/서울")},
	{code: "IN", locale: "en-IN", zone: "Asia/Kolkata", weight: 5, phone: "+91 70000 0####", postal: "######", street: "## Sample Marg",
		women: names("Priya, Ananya, Lakshmi, Meera, प्रिया=priya"), men: names("Rahul, Arjun, Vikram, Rohan, अर्जुन=arjun"),
		families: names("Sharma, Patel, Singh, Iyer, Banerjee, Krishnamurthy"), cities: names("Mumbai/Maharashtra, Bengaluru/Karnataka")},
	{code: "EG", locale: "ar-EG", zone: "Africa/Cairo", weight: 2, phone: "+20 100 000 ####", postal: "#####", street: "## شارع المثال",
		women: names("فاطمة=fatma, مريم=mariam, نور=nour"), men: names("محمد=mohamed, أحمد=ahmed, عمر=omar"),
		families: names("حسن=hassan, إبراهيم=ibrahim, منصور=mansour"), cities: names("القاهرة/القاهرة")},
	{code: "NG", locale: "en-NG", zone: "Africa/Lagos", weight: 2, phone: "+234 700 000 ####", postal: "######", street: "## Sample Close",
		women: names("Ngozi, Adaeze, Funmilayo, Amina"), men: names("Chinedu, Emeka, Babatunde, Musa"),
		families: names("Okafor, Adeyemi, Bello, Nwosu, Ogunleye"), cities: names("Lagos/Lagos, Abuja/FCT")},
	{code: "VN", locale: "vi-VN", zone: "Asia/Ho_Chi_Minh", weight: 2, phone: "+84 90 000 ####", postal: "######", street: "## Đường Mẫu",
		women: names("Hương=huong, Linh, Thảo=thao"), men: names("Đức=duc, Minh, Tuấn=tuan"),
		families: names("Nguyễn=nguyen, Trần=tran, Lê=le, Phạm=pham"), cities: names("Hà Nội/Hà Nội, Đà Nẵng/Đà Nẵng")},
}
